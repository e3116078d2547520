# Heating, lighting, appliances and insulation of one building in RE³ASON. The price year is the model's base year.
# Fixed costs are printed for one unit, and divided here by its size. Rows two to four of table 37 are printed out of
# order, and corrected.

gas_boiler:
  description: Gas boiler in units of 6 kW, per kW of heat.
  source: >-
    Mainzer, Analyse und Optimierung urbaner Energiesysteme (2019), tables 37 and 38. Assumed: that PM10 refers to the
    heat.
  price_year: 2015
  type: converter
  inputs: {gas: 6.667}
  outputs: {heat: 6}
  unit_size: 6 kW
  installation_cost: 3600 EUR
  investment_cost: 425 EUR/kW
  fixed_cost: 12.75 EUR/kW/a
  lifetime: 20 a
  factors: {pm10: 0.034 mg/kWh}

condensing_boiler:
  description: Condensing gas boiler in units of 6 kW, per kW of heat.
  source: >-
    Mainzer, Analyse und Optimierung urbaner Energiesysteme (2019), tables 37 and 38. Assumed: that PM10 refers to the
    heat.
  price_year: 2015
  type: converter
  inputs: {gas: 6.186}
  outputs: {heat: 6}
  unit_size: 6 kW
  installation_cost: 3600 EUR
  investment_cost: 483 EUR/kW
  fixed_cost: 14.5 EUR/kW/a
  lifetime: 20 a
  factors: {pm10: 0.034 mg/kWh}

oil_boiler:
  description: Oil boiler in units of 6 kW, per kW of heat.
  source: >-
    Mainzer, Analyse und Optimierung urbaner Energiesysteme (2019), tables 37 and 38. Assumed: that PM10 refers to the
    heat.
  price_year: 2015
  type: converter
  inputs: {oil: 8.633}
  outputs: {heat: 6}
  unit_size: 6 kW
  installation_cost: 3800 EUR
  investment_cost: 600 EUR/kW
  fixed_cost: 72 EUR/kW/a
  lifetime: 15 a
  factors: {pm10: 0.09 mg/kWh}

storage_heater:
  description: Electric storage heater in units of 6 kW, per kW of heat.
  source: Mainzer, Analyse und Optimierung urbaner Energiesysteme (2019), tables 37 and 38.
  price_year: 2015
  type: converter
  inputs: {electricity: 6}
  outputs: {heat: 6}
  unit_size: 6 kW
  installation_cost: 800 EUR
  investment_cost: 458 EUR/kW
  fixed_cost: 13.75 EUR/kW/a
  lifetime: 20 a

pellet_boiler:
  description: Pellet boiler in units of 6 kW, per kW of heat.
  source: >-
    Mainzer, Analyse und Optimierung urbaner Energiesysteme (2019), tables 37 and 38. Assumed: that PM10 refers to the
    heat.
  price_year: 2015
  type: converter
  inputs: {pellets: 7.692}
  outputs: {heat: 6}
  unit_size: 6 kW
  installation_cost: 5000 EUR
  investment_cost: 1017 EUR/kW
  fixed_cost: 61 EUR/kW/a
  lifetime: 15 a
  factors: {pm10: 114 mg/kWh}

air_heat_pump:
  description: Air-source heat pump in units of 6 kW, per kW of heat.
  source: Mainzer, Analyse und Optimierung urbaner Energiesysteme (2019), tables 37 and 38.
  price_year: 2015
  type: converter
  inputs: {electricity: 1.714}
  outputs: {heat: 6}
  unit_size: 6 kW
  installation_cost: 3100 EUR
  investment_cost: 1983 EUR/kW
  fixed_cost: 49.58 EUR/kW/a
  lifetime: 20 a

water_heat_pump:
  description: Water-source heat pump in units of 6 kW, per kW of heat.
  source: Mainzer, Analyse und Optimierung urbaner Energiesysteme (2019), tables 37 and 38.
  price_year: 2015
  type: converter
  inputs: {electricity: 1.579}
  outputs: {heat: 6}
  unit_size: 6 kW
  installation_cost: 3100 EUR
  investment_cost: 2750 EUR/kW
  fixed_cost: 68.75 EUR/kW/a
  lifetime: 20 a

small_chp:
  description: Small gas engine in units of 10.4 kW, per kW of heat.
  source: >-
    Mainzer, Analyse und Optimierung urbaner Energiesysteme (2019), tables 37 and 38. Assumed: that PM10 refers to the
    heat.
  price_year: 2015
  type: converter
  inputs: {gas: 16}
  outputs: {heat: 10.4, electricity: 4}
  unit_size: 10.4 kW
  installation_cost: 8828 EUR
  investment_cost: 890 EUR/kW
  fixed_cost: 71.22 EUR/kW/a
  lifetime: 15 a
  factors: {pm10: 0.034 mg/kWh}

large_chp:
  description: Large gas engine in units of 19.259 kW, per kW of heat.
  source: >-
    Mainzer, Analyse und Optimierung urbaner Energiesysteme (2019), tables 37 and 38. Assumed: that PM10 refers to the
    heat.
  price_year: 2015
  type: converter
  inputs: {gas: 29.63}
  outputs: {heat: 19.259, electricity: 8}
  unit_size: 19.259 kW
  installation_cost: 8828 EUR
  investment_cost: 832 EUR/kW
  fixed_cost: 66.52 EUR/kW/a
  lifetime: 15 a
  factors: {pm10: 0.034 mg/kWh}

district_heating:
  description: Connection to district heating in units of 40 kW, per kW of heat.
  source: Mainzer, Analyse und Optimierung urbaner Energiesysteme (2019), tables 37 and 38.
  price_year: 2015
  type: converter
  inputs: {district_heat: 40}
  outputs: {heat: 40}
  unit_size: 40 kW
  installation_cost: 5077 EUR
  investment_cost: 9 EUR/kW
  fixed_cost: 38 EUR/kW/a
  lifetime: 30 a

incandescent_lamp:
  description: Incandescent lamps, per kW of electricity.
  source: Mainzer, Analyse und Optimierung urbaner Energiesysteme (2019), tables 37 and 38.
  price_year: 2015
  type: converter
  inputs: {electricity: 0.05}
  outputs: {light: 0.0048}
  rated: electricity
  investment_cost: 40 EUR/kW
  fixed_cost: 0.4 EUR/kW/a
  lifetime: 5 a

halogen_lamp:
  description: Halogen lamps, per kW of electricity.
  source: Mainzer, Analyse und Optimierung urbaner Energiesysteme (2019), tables 37 and 38.
  price_year: 2015
  type: converter
  inputs: {electricity: 0.05}
  outputs: {light: 0.008}
  rated: electricity
  investment_cost: 60 EUR/kW
  fixed_cost: 0.6 EUR/kW/a
  lifetime: 5 a

fluorescent_lamp:
  description: Compact fluorescent lamps, per kW of electricity.
  source: Mainzer, Analyse und Optimierung urbaner Energiesysteme (2019), tables 37 and 38.
  price_year: 2015
  type: converter
  inputs: {electricity: 0.01}
  outputs: {light: 0.004}
  rated: electricity
  investment_cost: 200 EUR/kW
  fixed_cost: 2 EUR/kW/a
  lifetime: 10 a

led_lamp:
  description: LED lamps, per kW of electricity.
  source: Mainzer, Analyse und Optimierung urbaner Energiesysteme (2019), tables 37 and 38.
  price_year: 2015
  type: converter
  inputs: {electricity: 0.01}
  outputs: {light: 0.008}
  rated: electricity
  investment_cost: 500 EUR/kW
  fixed_cost: 5 EUR/kW/a
  lifetime: 10 a

appliances_c:
  description: Appliances of class C, per kW of electricity.
  source: Mainzer, Analyse und Optimierung urbaner Energiesysteme (2019), tables 37 and 38.
  price_year: 2015
  type: converter
  inputs: {electricity: 2.941}
  outputs: {work: 0.5}
  rated: electricity
  investment_cost: 136 EUR/kW
  fixed_cost: 1.36 EUR/kW/a
  lifetime: 10 a

appliances_b:
  description: Appliances of class B, per kW of electricity.
  source: Mainzer, Analyse und Optimierung urbaner Energiesysteme (2019), tables 37 and 38.
  price_year: 2015
  type: converter
  inputs: {electricity: 1.282}
  outputs: {work: 0.5}
  rated: electricity
  investment_cost: 312 EUR/kW
  fixed_cost: 3.12 EUR/kW/a
  lifetime: 10 a

appliances_a:
  description: Appliances of class A, per kW of electricity.
  source: Mainzer, Analyse und Optimierung urbaner Energiesysteme (2019), tables 37 and 38.
  price_year: 2015
  type: converter
  inputs: {electricity: 1.136}
  outputs: {work: 0.5}
  rated: electricity
  investment_cost: 378 EUR/kW
  fixed_cost: 3.785 EUR/kW/a
  lifetime: 10 a

appliances_a_plus:
  description: Appliances of class A+, per kW of electricity.
  source: Mainzer, Analyse und Optimierung urbaner Energiesysteme (2019), tables 37 and 38.
  price_year: 2015
  type: converter
  inputs: {electricity: 0.948}
  outputs: {work: 0.5}
  rated: electricity
  investment_cost: 549 EUR/kW
  fixed_cost: 5.485 EUR/kW/a
  lifetime: 10 a

appliances_a_plus2:
  description: Appliances of class A++, per kW of electricity.
  source: Mainzer, Analyse und Optimierung urbaner Energiesysteme (2019), tables 37 and 38.
  price_year: 2015
  type: converter
  inputs: {electricity: 0.823}
  outputs: {work: 0.5}
  rated: electricity
  investment_cost: 668 EUR/kW
  fixed_cost: 6.683 EUR/kW/a
  lifetime: 10 a

appliances_a_plus3:
  description: Appliances of class A+++, per kW of electricity.
  source: Mainzer, Analyse und Optimierung urbaner Energiesysteme (2019), tables 37 and 38.
  price_year: 2015
  type: converter
  inputs: {electricity: 0.735}
  outputs: {work: 0.5}
  rated: electricity
  investment_cost: 1102 EUR/kW
  fixed_cost: 11.02 EUR/kW/a
  lifetime: 10 a

envelope_original:
  description: An envelope as built, which turns heat into comfort.
  source: Mainzer, Analyse und Optimierung urbaner Energiesysteme (2019), table 37.
  price_year: 2015
  type: converter
  inputs: {heat: 1}
  outputs: {space_heat: 0.4}
  existing: unlimited

envelope_conventional:
  description: Conventional insulation for 22,410 EUR plus 115 EUR/m², here of 150 m².
  source: >-
    Mainzer, Analyse und Optimierung urbaner Energiesysteme (2019), tables 37 and 38. Assumed: the area.
  price_year: 2015
  type: converter
  inputs: {heat: 1}
  outputs: {space_heat: 0.65}
  installation_cost: 39660 EUR
  lifetime: 50 a

envelope_advanced:
  description: Advanced insulation for 22,410 EUR plus 250 EUR/m², here of 150 m².
  source: >-
    Mainzer, Analyse und Optimierung urbaner Energiesysteme (2019), tables 37 and 38. Assumed: the area.
  price_year: 2015
  type: converter
  inputs: {heat: 1}
  outputs: {space_heat: 0.95}
  installation_cost: 59910 EUR
  lifetime: 50 a
