# Four sections of Darmstadt on three typical days, after UrbanReNet. README.md says which figures are assumed.
format: 1
name: UrbanReNet
time: {step: 1 h, steps: 24, periods: {summer: 123, transition: 102, winter: 140}}
economics: {interest_rate: 6 %, price_change: 4 %, period: 25 a}  # eq. 29 to 32
regions: [n1, n2, n3, n4]
carriers: [electricity, heat, gas]
components:
  # The demands of eq. 9 and 10. Values for one hectare are scaled by each section's area.
  space_heat:
    type: demand
    carrier: heat
    energy:
      sum:
        - default: {urban_type: {type: EST6, need: heat, area: 1 ha, floor_area_ratio: 2.4}}
          n1: &rows {urban_type: {type: EST4, need: heat, area: 1 ha, floor_area_ratio: 0.7}}
          n2: *rows
      scale: &hectares {n1: 0.6197, n2: 0.8152, n3: 0.1123, n4: 0.5974}
    profile: &heating
      sum: [[.6, .6, .6, .6, .7, .9, 1, 1, 1, .9, .9, .8, .8, .8, .8, .8, .9, .9, 1, 1, .9, .9, .7, .6]]
      scale: {summer: 0.05, transition: 0.5, winter: 1}
  hot_water:
    type: demand
    carrier: heat
    energy:
      sum:
        - default: {urban_type: {type: EST6, need: hot_water, area: 1 ha}}
          n1: &rows_water {urban_type: {type: EST4, need: hot_water, area: 1 ha}}
          n2: *rows_water
      scale: *hectares
    profile: [1, 1, 1, 1, 2, 4, 8, 9, 7, 5, 4, 4, 5, 5, 4, 4, 4, 5, 7, 8, 7, 5, 3, 2]
  appliances:
    type: demand
    carrier: electricity
    energy:
      sum:
        - default: {urban_type: {type: EST6, need: electricity, area: 1 ha}}
          n1: &rows_power {urban_type: {type: EST4, need: electricity, area: 1 ha}}
          n2: *rows_power
      scale: *hectares
    profile: [3, 2, 2, 2, 2, 3, 5, 6, 6, 6, 6, 7, 7, 6, 5, 5, 6, 7, 9, 9, 8, 7, 6, 4]

  # Eq. 28
  grid: {use: urbanrenet/electricity_supply}
  gas_supply: {use: urbanrenet/gas_supply}
  old_boilers: {type: converter, inputs: {gas: 1}, outputs: {heat: 0.5}, existing: unlimited}
  pv_sales: {type: feed_in, component: pv, carrier: electricity, tariff: 280 EUR/MWh}
  micro_chp_sales: {type: feed_in, component: micro_chp, carrier: electricity, tariff: 100 EUR/MWh}
  chp_sales: {type: feed_in, component: chp, carrier: electricity, tariff: 100 EUR/MWh}

  # The measures: eq. 1, 2, 4, 7 and 13 to 26
  refurbishment: {use: urbanrenet/refurbishment, availability: *heating, investment_cost: 9000 EUR/kW, max_capacity: unlimited}
  pv:
    use: urbanrenet/pv
    availability: &sun
      sum: [[0, 0, 0, 0, 0, 0, .1, .4, .6, .8, .9, 1, 1, .9, .8, .6, .4, .1, 0, 0, 0, 0, 0, 0]]
      scale: {summer: 0.62, transition: 0.38, winter: 0.12}
  collector: {use: urbanrenet/solar_collector, availability: {sum: [*sun], scale: 1.057}}  # 0.74 of 0.7 kW/m²
  ground_collector:
    use: urbanrenet/ground_collector
    max_capacity: {sum: [{n1: 20 kW, n2: 20 kW, default: 10 kW}], scale: *hectares}
  boiler: {use: urbanrenet/boiler, max_capacity: {sum: [200 kW], scale: *hectares}}
  micro_chp: {use: urbanrenet/micro_chp, max_capacity: {sum: [150 kW], scale: *hectares}}
  chp:
    use: urbanrenet/chp
    min_size: {sum: [1 MW], scale: *hectares}
    max_capacity: {sum: [2 MW], scale: *hectares}
    part_load_steps: {80 %: 0.733333, 100 %: 1}  # 0.22 of 0.3
  # In these equations a section's own network only costs; no flow passes it.
  network: {type: source, carrier: heat, max_capacity: 0, lifetime: 25 a, installation_cost: {sum: [10 MEUR], scale: *hectares}}

  # Eq. 8, 11, 12 and 27
  pipes: {use: urbanrenet/heat_pipe, carrier: heat, installation_cost: 700 EUR/m, routes: {file: routes.csv}, max_capacity: 1.1 MW}  # above the peak of all sections
  cables: {type: link, carrier: electricity, bidirectional: true, existing: unlimited, routes: {file: routes.csv}}
constraints:
  roofs:  # eq. 3
    type: shared
    use: {pv: 7.6923 m2/kW, collector: 1.42857 m2/kW}
    max: {sum: [{n1: 500 m2, n2: 500 m2, default: 200 m2}], scale: *hectares}
  savings:
    type: linear
    rule: refurbishment.energy.heat <= most
    values:
      most:
        sum:
          - default: {urban_type: {type: EST6, need: heat_saving, area: 1 ha, floor_area_ratio: 2.4}}
            n1: &rows_saving {urban_type: {type: EST4, need: heat_saving, area: 1 ha, floor_area_ratio: 0.7}}
            n2: *rows_saving
        scale: *hectares
  chp_needs_network: {type: requires, component: chp, needs: network}  # eq. 5
  # Eq. 6: a network needs all pipes that touch its section.
  around_n1: {type: linear, summed: true, rule: 3 * network@n1.stands <= pipes/n1_n2.stands + pipes/n1_n3.stands + pipes/n1_n4.stands}
  around_n2: {type: linear, summed: true, rule: 3 * network@n2.stands <= pipes/n1_n2.stands + pipes/n2_n3.stands + pipes/n2_n4.stands}
  around_n3: {type: linear, summed: true, rule: 3 * network@n3.stands <= pipes/n1_n3.stands + pipes/n2_n3.stands + pipes/n3_n4.stands}
  around_n4: {type: linear, summed: true, rule: 3 * network@n4.stands <= pipes/n1_n4.stands + pipes/n2_n4.stands + pipes/n3_n4.stands}
