# Five buildings with solar heat and PV on shared roofs, by the quarter hour. README.md says which figures are assumed.
format: 1
name: Freiberg
time: {start: 2017-01-01, step: 15 min, steps: 35040, holidays: DE-SN}
weather: {latitude: 50.92, longitude: 13.34}
economics:
  method: vdi2067
  interest_rate: 1 %
  period: 20 a
  price_change: {capital: 2 %}
carriers:
  electricity:
  gas:
  solar: {supply: 85 °C, return: 45 °C}
  network: {supply: 70 °C, return: 45 °C}
  heat:
components:
  # The three blocks of flats, and the two offices.
  flats_heating: {type: demand, carrier: heat, energy: {sum: [191 MWh, 324 MWh, 210 MWh]}, profile: {bdew_heat: {building: MFH, use: space, heating_limit: 12 °C}}}
  flats_water: {type: demand, carrier: heat, energy: {sum: [71 MWh, 105 MWh, 69 MWh]}, profile: {bdew_heat: {building: MFH, use: water}}}
  offices_heating: {type: demand, carrier: heat, energy: {sum: [159 MWh, 167 MWh]}, profile: {bdew_heat: {building: GKO, use: space, heating_limit: 12 °C}}}
  offices_water: {type: demand, carrier: heat, energy: {sum: [22 MWh, 13 MWh]}, profile: {bdew_heat: {building: GKO, use: water}}}
  grid: {type: market, carrier: electricity, buy_price: 29.8 ct/kWh, price_change: 0.1 %}
  gas_supply: {type: market, carrier: gas, buy_price: 7.5 ct/kWh, price_change: 1.2 %, factors: {co2: 240 g/kWh}}

  burner: {use: gas_boiler_central, serves: network}
  pipes: {type: exchanger, from: network, to: heat, existing: unlimited, standing_loss: 12 kW, auxiliary: {electricity: 2 %}}
  solar_station: {type: exchanger, from: solar, to: network, existing: unlimited}
  tank:
    type: layered_storage
    carrier: solar
    standing_loss: 0.05 %/h
    investment_cost: 600 EUR/m3
    cost_by_size: {10 m3: 1.8, 100 m3: 1, 300 m3: 0.75}
    lifetime: 25 a
    min_capacity: 750 l
    max_capacity: 300 m3
  battery: {use: battery_house, min_capacity: 10 kWh, max_capacity: 2 MWh}

  collector/1: &collector {use: solar_collector_house, serves: solar, investment_cost: 600 EUR/kW, min_capacity: 1.4 kW}
  collector/2: *collector
  collector/3: *collector
  collector/4: *collector
  collector/5: *collector
  # All output pays the levy on own use, and what is sold gets it back.
  pv/1: &pv {use: pv_roof_large, variable_cost: 2.75 ct/kWh}
  pv/2: *pv
  pv/3: *pv
  pv/4: *pv
  pv/5: *pv
  sales/1: {type: feed_in, component: pv/1, carrier: electricity, tariff: &tariff [{up_to: 10 kW, price: 15.05 ct/kWh}, {up_to: 40 kW, price: 14.71 ct/kWh}, {price: 13.44 ct/kWh}]}
  sales/2: {type: feed_in, component: pv/2, carrier: electricity, tariff: *tariff}
  sales/3: {type: feed_in, component: pv/3, carrier: electricity, tariff: *tariff}
  sales/4: {type: feed_in, component: pv/4, carrier: electricity, tariff: *tariff}
  sales/5: {type: feed_in, component: pv/5, carrier: electricity, tariff: *tariff}
constraints:
  roof_1: {type: shared, use: {collector/1: 1.4286 m2/kW, pv/1: 4.866 m2/kW}, max: 500 m2}
  roof_2: {type: shared, use: {collector/2: 1.4286 m2/kW, pv/2: 4.866 m2/kW}, max: 800 m2}
  roof_3: {type: shared, use: {collector/3: 1.4286 m2/kW, pv/3: 4.866 m2/kW}, max: 550 m2}
  roof_4: {type: shared, use: {collector/4: 1.4286 m2/kW, pv/4: 4.866 m2/kW}, max: 380 m2}
  roof_5: {type: shared, use: {collector/5: 1.4286 m2/kW, pv/5: 4.866 m2/kW}, max: 390 m2}
scenarios:  # The three designs of table 3. It gives no split over the roofs, so all PV gets the lowest tariff.
  most_self_supply:
    <<: &one_tariff
      components.sales/1.tariff: &lowest 13.44 ct/kWh
      components.sales/2.tariff: *lowest
      components.sales/3.tariff: *lowest
      components.sales/4.tariff: *lowest
      components.sales/5.tariff: *lowest
    constraints.tank: {type: linear, rule: tank.capacity = 300 m3}
    constraints.battery: {type: linear, rule: battery.capacity = 13 kWh}
    constraints.collectors: {type: linear, rule: 1.4286 m2/kW * collector.capacity = 1958.9 m2}
    constraints.pv: {type: linear, rule: pv.capacity = 135.8 kW}
  compromise:
    <<: *one_tariff
    constraints.tank: {type: linear, rule: tank.capacity = 181261 l}
    constraints.battery: {type: linear, rule: battery.capacity = 10 kWh}
    constraints.collectors: {type: linear, rule: 1.4286 m2/kW * collector.capacity = 1210 m2}
    constraints.pv: {type: linear, rule: pv.capacity = 289.7 kW}
  least_cost:
    <<: *one_tariff
    constraints.tank: {type: linear, rule: tank.capacity = 18307 l}
    constraints.battery: {type: linear, rule: battery.capacity = 11 kWh}
    constraints.collectors: {type: linear, rule: 1.4286 m2/kW * collector.capacity = 585.3 m2}
    constraints.pv: {type: linear, rule: pv.capacity = 418.1 kW}
studies:
  front: {type: front, indicators: [cost, self_supply], points: 12, gap: 1 %, set: *one_tariff}
