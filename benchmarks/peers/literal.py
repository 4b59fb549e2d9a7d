"""Tabulates the public RKpCN call against the paper's algorithm in plain Eigen."""

import workload as w

rates = w.items_per_second("public_step|one_kernel_step|plain_step", repetitions=3)
print("| kernel | runs, inputs, outputs | ns per step | against plain Eigen | if the outputs share a kernel |")
print("|---|---|---|---|---|")
for matern, kernel in enumerate(("squared exponential", "Matérn 5/2")):
    for size in w.SIZES:
        ours, shared, plain = (rates[w.benchmark_name(kind + "_step", size, matern)]
                               for kind in ("public", "one_kernel", "plain"))
        print(f"| {kernel} | {', '.join(map(str, size))} | {1e9 / ours:,.0f} | {ours / plain:.1f}× | {shared / plain:.1f}× |")
