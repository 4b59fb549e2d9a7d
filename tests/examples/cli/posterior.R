# R's posterior package must read the program's draws, and compute the same summary from them.
# Usage: Rscript posterior.R PROGRAM

if (!requireNamespace("posterior", quietly = TRUE)) {
  cat("Skipped: R's posterior package was not found (Debian: r-cran-posterior)\n")
  quit()
}

program <- normalizePath(commandArgs(trailingOnly = TRUE)[1])
setwd(tempdir())
runs <- expand.grid(rate = 10^seq(-1, 1, 0.5), shift = seq(-2, 2, 1))
runs$y <- log(runs$rate) + sin(runs$shift)
runs$z <- runs$shift * sqrt(runs$rate)
write.csv(runs, "runs.csv")
writeLines(c("name,distribution,a,b", "rate,loguniform,0.1,10", "shift,normal,0,0.7"), "priors.csv")
writeLines(c("name,value,sd", "y,1,0.4", "z,0.5,0.5"), "observations.csv")

status <- system2(program, c(
  "calibrate --runs runs.csv --priors priors.csv --observations observations.csv --out out",
  "--method ep,eup --trajectories 100 --chains 4 --draws 301"), stdout = FALSE)
stopifnot(status == 0)

for (suffix in c(".csv", "-eup.csv")) {
  draws <- posterior::as_draws_df(read.csv(paste0("out/draws", suffix)))
  theirs <- as.data.frame(posterior::summarise_draws(
    draws, "mean", "sd", "quantile2", "median", "rhat", "ess_bulk", "ess_tail", "mcse_mean"))
  ours <- read.csv(paste0("out/summary", suffix))
  stopifnot(posterior::nchains(draws) > 1, identical(ours$variable, theirs$variable),
            setequal(names(ours), names(theirs)))
  for (column in names(ours)[-1]) {
    error <- max(abs(ours[[column]] / as.numeric(theirs[[column]]) - 1))
    if (!(error < 1e-8)) stop("summary", suffix, ": ", column, " differs by a share of ", error)
  }
}
cat("R's posterior agrees\n")
