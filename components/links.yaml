# Connections between regions. Give the regions as `from` and `to`.

heat_pipe:
  description: Buried pair of heat pipes, about 1 km long and sized for about 5 MW, per kW sent in either direction.
  source: All values are assumed.
  price_year: 2025
  type: link
  carrier: heat
  bidirectional: true
  efficiency: 0.99
  investment_cost: 200 EUR/kW
  lifetime: 40 a
