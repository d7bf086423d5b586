"""Draw the picture that the README and the landing page borrow from chapter 1."""

from matplotlib import style

import mmdemand as mm
from mmdemand.teaching import examples, figures
from tools.notebooks import ROOT


def main():
    style.use("mmdemand.teaching.book")
    shop = examples.shop()
    policies = {
        "One level": mm.baseline(shop, "state_blind"),
        "A newsvendor for each state": mm.baseline(shop, "myopic"),
        "Optimal": mm.solve(shop),
    }
    path = shop.demand.sample(50, rng=36, start="busy")
    figure = figures.policies_on_a_path(shop, policies, path)
    figure.savefig(ROOT / "book" / "_static" / "three-policies.png", dpi=150)


if __name__ == "__main__":
    main()
