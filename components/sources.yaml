# Plant that runs on the weather. Its availability depends on the site, so the model must give it.

pv_roof:
  description: Photovoltaics on roofs, per kW of peak power. Give the availability of your site.
  source: >-
    Heat2Q, Zwischenbericht 2024-1 (TU München and partners), table 6, PV: investment cost and lifetime.
    Assumed: that this row applies to roofs; fixed cost.
  required: [availability]
  type: source
  carrier: electricity
  investment_cost: 1200 EUR/kW
  fixed_cost: 1.5 %/a
  lifetime: 20 a

pv_field:
  description: Ground-mounted photovoltaics, per kW of peak power, without land. Give the availability of your site.
  source: >-
    Heat2Q, Zwischenbericht 2024-1 (TU München and partners), table 6, PV: lifetime.
    Assumed: fixed cost; investment cost, as the table has one figure for all PV and fields cost less than roofs.
  required: [availability]
  type: source
  carrier: electricity
  investment_cost: 800 EUR/kW
  fixed_cost: 1.5 %/a
  lifetime: 20 a

solar_collector:
  description: Field of flat collectors, per kW of heat at 0.7 kW/m2, without land. Give the availability of your site.
  source: All values are assumed.
  required: [availability]
  type: source
  carrier: heat
  investment_cost: 380 EUR/kW
  fixed_cost: 1 %/a
  lifetime: 25 a

wind_turbine:
  description: Onshore wind turbine, per kW of rated power. Give the availability of your site.
  source: All values are assumed.
  required: [availability]
  type: source
  carrier: electricity
  investment_cost: 1600 EUR/kW
  fixed_cost: 2 %/a
  lifetime: 25 a
