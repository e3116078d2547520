# A component type of your own: cars that can wait for cheap power (invented figures).
# Run it with: quartier run model.yaml --plugin shiftable_load.py
format: 1
name: Car charging
time: {step: 6 h, steps: 4}
carriers: [electricity]
components:
  cars:
    type: shiftable_load
    carrier: electricity
    power: [0, 0, 0, 10]
    max_power: 11 kW
    max_backlog: 45 kWh
    delay_cost: 0.1 ct/kWh/h
  grid: {type: market, carrier: electricity, buy_price: [0.10, 0.25, 0.20, 0.40]}
