# The toy tables calibrate, and the 90% intervals hold the inputs that made their observations.
file(REMOVE_RECURSE ${OUT})
execute_process(COMMAND ${BIN}/emubayes-make-tables ${OUT} COMMAND_ERROR_IS_FATAL ANY)
execute_process(COMMAND ${BIN}/emubayes calibrate --runs runs.csv --observations observations.csv
                        --priors priors.csv --out results --trajectories 100
                WORKING_DIRECTORY ${OUT} COMMAND_ERROR_IS_FATAL ANY)
set(names absorption clearance volume)
set(truths 0.9 3.2 38)
foreach(name truth IN ZIP_LISTS names truths)
  file(STRINGS ${OUT}/results/summary.csv row REGEX "^${name},")
  string(REPLACE "," ";" row "${row}")
  list(GET row 3 low)
  list(GET row 5 high)
  if(NOT (low LESS truth AND high GREATER truth))
    message(FATAL_ERROR "${name}: ${low} to ${high} misses ${truth}")
  endif()
endforeach()
