"""Tabulates the RKpCN step against the literal transcription, and against the machine's peak."""

import workload as w

rates = w.items_per_second("_step|peak", repetitions=7)
peak = rates["multiply_add_peak"]
print(f"peak: {peak / 1e9:.1f} billion multiply-adds per second")
print("| kernel | runs, inputs, outputs | ns per step | against literal | against shared | of peak |")
for matern, kernel in enumerate(["squared exponential", "Matérn 5/2"]):
    for size in w.SIZES:
        runs, inputs, outputs = size
        ours, literal, shared = (rates[w.benchmark_name(kind + "_step", size, matern)]
                                 for kind in ("library", "literal", "shared"))
        # The triangle, the distances and three dot products. Exponentials are not counted.
        work = outputs * runs * ((runs + 1) / 2 + inputs + 3)
        print(f"| {kernel} | {runs}, {inputs}, {outputs} | {1e9 / ours:,.0f} | {ours / literal:.1f}× "
              f"| {ours / shared:.1f}× | {work * ours / peak:.0%} |")
