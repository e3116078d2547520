# Stores of electricity and heat. Capacity is the energy held.

battery:
  description: Lithium-ion battery that fills or empties in about an hour, per kWh.
  source: >-
    Heat2Q, Zwischenbericht 2024-1 (TU München and partners), table 7, battery: investment cost, lifetime, rates
    and an efficiency of 0.85. Assumed: that this is the round trip, split evenly between charge and discharge.
  type: storage
  carrier: electricity
  investment_cost: 306.95 EUR/kWh
  lifetime: 15 a
  charge_rate: 1 1/h
  discharge_rate: 1 1/h
  charge_efficiency: 0.922
  discharge_efficiency: 0.922

heat_tank:
  description: Hot-water buffer tank for hours to days, per kWh.
  source: >-
    Heat2Q, Zwischenbericht 2024-1 (TU München and partners), table 7, thermal_day: investment cost, lifetime
    and rates. Assumed: efficiency and standing loss, as the table's 0.6 and 0.025 (with no unit of time) would
    waste far more than an insulated tank does. The table's electricity use of 0.02 is left out.
  type: storage
  carrier: heat
  investment_cost: 22.93 EUR/kWh
  lifetime: 15 a
  charge_rate: 0.5 1/h
  discharge_rate: 0.5 1/h
  charge_efficiency: 0.99
  standing_loss: 0.2 %/h

pit_storage:
  description: Seasonal hot-water pit of some GWh, per kWh, without land. Small pits cost much more per kWh.
  source: >-
    Heat2Q, Zwischenbericht 2024-1 (TU München and partners), table 7, thermal_seas: lifetime and standing loss,
    read as per hour. Assumed: investment cost, rates and efficiency. The table's 27.43 EUR/kWh exceeds its own
    figure for a buffer tank, its rate of 0.1 would empty a seasonal store in ten hours, and its efficiency of 0.6
    would come on top of the standing loss. The table's electricity use of 0.02 is left out.
  type: storage
  carrier: heat
  investment_cost: 0.7 EUR/kWh
  lifetime: 30 a
  charge_rate: 0.003 1/h
  discharge_rate: 0.003 1/h
  charge_efficiency: 0.9
  standing_loss: 0.00833 %/h
