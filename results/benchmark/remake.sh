#!/bin/sh
# Makes every file of this folder again, with the `harness` that is on the PATH.
# The runs are kept beside it, in results/benchmark-runs, so it resumes if it is stopped.
set -eu
cd "$(dirname "$0")"
store=../benchmark-runs

harness run --matrix matrix.toml --out $store
harness runs $store --publish .
for format in md tex; do
    harness table . --metric score --output scores.$format
    harness table . --output problems.$format
done
harness report $store --figures $store/figures
for figure in critical-difference quality-runtime murty2020-fronts; do
    cp $store/figures/$figure.svg .
done

harness study murty2020 --full --only algorithms --out $store/murty2020
harness study li2019 --only time --out $store/li2019
harness study zhang2021 --only front --out $store/zhang2021
cp $store/murty2020/algorithms.csv murty2020-table3.csv
cp $store/murty2020/algorithm-objectives.csv murty2020-table3-objectives.csv
cp $store/li2019/time.csv li2019-times.csv
cp $store/zhang2021/runs.csv zhang2021-times.csv
