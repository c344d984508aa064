#!/usr/bin/env bash
# Estimates the growth constant of the kept walks beside a wall for each weight of a contact, and draws
# docs/images/adsorption.svg. It prints a line for each weight, with the estimate and its spread.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/setup.sh jq jq gnuplot gnuplot-nox
estimates=$(mktemp)
trap 'rm "$estimates"' EXIT

# At a weight of 2 the approximants agree on no exponent, so `analyze` gives no answer.
for weight in 1 1.2 1.4 1.5 1.6 1.7 1.75 1.7756 1.8 1.85 1.9 2.1 2.2 2.3 2.4; do
    scripts/run.sh analyze docs/series/square-half-plane-by-contacts.txt --weight "$weight" --format json |
        jq --raw-output --arg weight "$weight" '.growth_constant | "\($weight) \(.value) \(.error)"'
done | tee "$estimates"
gnuplot -c scripts/adsorption.gnuplot "$estimates" >docs/images/adsorption.svg
