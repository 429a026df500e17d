"""How many statistics a complete search computes, for short and long answers.

python -m bench.studies.davidson_scale
"""

import fastcoint as fc
from tests.minimal.oracles import random_beta, sample, sparse_beta

SYSTEMS = {
    "100 series, five disjoint relations of 3": sparse_beta(100, 5, 3),
    "100 series, five disjoint relations of 7": sparse_beta(100, 5, 7),
    "60 series, ten disjoint relations of 3": sparse_beta(60, 10, 3),
    "12 series, five dense vectors": random_beta(12, 5, 1, 0),
    "20 series, five dense vectors": random_beta(20, 5, 1, 0),
    "24 series, five dense vectors": random_beta(24, 5, 1, 0),
    "100 series, two dense vectors": random_beta(100, 2, 1, 0),
}


def main():
    print("| System | Relations | Statistics |\n|---|---|---|")
    for name, beta in SYSTEMS.items():
        y = sample(beta, 200 * len(beta), 0)
        result = fc.minimal(y, beta.shape[1], lags=0, level=0.001)
        assert result.complete
        print(f"| {name} | {len(result.pvalue):,} | {result.tests:,} |")

    print("\nThe first system at the 5% level, in a sample that rejects a true relation:")
    fit = fc.johansen(sample(sparse_beta(100, 5, 3), 20_000, 1), lags=0)
    for size in 4, 5, 6:
        result = fc.minimal(fit, 5, max_size=size, max_tests=10**7)
        assert result.complete
        print(f"{len(result.pvalue):,} relations of up to {size} series")


if __name__ == "__main__":
    main()
