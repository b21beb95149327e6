"""Side questions, put to the same method: can this `fleeting` be flown, and why has this problem no plan?

For the second, `necessary`, `stranded` and `stays` hold the quick proofs. `shortage` counts the aircraft or the legs
that it would take, and `easing` finds how far a rule must give. Both pay for a plan through `counting`. In a large
case, `repairing` asks the same from a plan that lacks a few legs.
"""
