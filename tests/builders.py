"""Fixed systems that several test files share."""

import mmdemand as mm


def shop(demand, **changes):
    usual = {"lead_time": 1, "holding_cost": 1, "backorder_cost": 9}
    return mm.SingleLocation(demand, **usual | changes)
