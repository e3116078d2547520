# German homes, as `quartier.physics.typology` computes them in TABULA's reference climate. Floor area is 1.1 × the
# living area. Space heat is the calculated need: old houses typically consume up to 40 % less.

sfh_a:
  description: Detached house built up to 1859.
  source: >-
    IEE Projects TABULA + EPISCOPE (www.episcope.eu) and Loga et al., Deutsche Wohngebäudetypologie (IWU 2015), for
    areas, space heat and hot water. Costs from Mainzer, Analyse und Optimierung urbaner Energiesysteme (2019), table
    38. Assumed: that these are full costs, as they include the scaffold, and refer to the floor area; the
    temperatures; the electricity; and that the usable roof is half of the footprint.
  price_year: 2015
  required: [count]
  type: building
  sector: residential
  floor_area: 219 m2
  roof_area: 43 m2
  envelopes:
    original:
      space_heat: 282.8 kWh/m2/a
      supply: 70 °C
    usual:
      space_heat: 94.8 kWh/m2/a
      supply: 55 °C
      installation_cost: 22410 EUR
      investment_cost: 115 EUR/m2
      lifetime: 50 a
    advanced:
      space_heat: 49.0 kWh/m2/a
      supply: 45 °C
      installation_cost: 22410 EUR
      investment_cost: 250 EUR/m2
      lifetime: 50 a
  demands: {hot_water: 10 kWh/m2/a, electricity: 25 kWh/m2/a}
  hot_water_supply: 55 °C
  profiles:
    space_heat: {bdew_heat: {building: EFH, use: space}}
    electricity: {bdew_power: H25}

sfh_b:
  description: Detached house built from 1860 to 1918.
  use: tabula/sfh_a
  floor_area: 142 m2
  roof_area: 39 m2
  envelopes.original.space_heat: 269.7 kWh/m2/a
  envelopes.usual.space_heat: 98.5 kWh/m2/a
  envelopes.advanced.space_heat: 57.5 kWh/m2/a

sfh_c:
  description: Detached house built from 1919 to 1948, with 2 flats.
  use: tabula/sfh_a
  floor_area: 302 m2
  roof_area: 72 m2
  envelopes.original.space_heat: 218.5 kWh/m2/a
  envelopes.usual.space_heat: 83.5 kWh/m2/a
  envelopes.advanced.space_heat: 50.6 kWh/m2/a

sfh_d:
  description: Detached house built from 1949 to 1957.
  use: tabula/sfh_a
  floor_area: 111 m2
  roof_area: 40 m2
  envelopes.original.space_heat: 272.9 kWh/m2/a
  envelopes.usual.space_heat: 119.3 kWh/m2/a
  envelopes.advanced.space_heat: 61.4 kWh/m2/a

sfh_e:
  description: Detached house built from 1958 to 1968.
  use: tabula/sfh_a
  floor_area: 121 m2
  roof_area: 58 m2
  envelopes.original.space_heat: 265.3 kWh/m2/a
  envelopes.usual.space_heat: 128.1 kWh/m2/a
  envelopes.advanced.space_heat: 69.9 kWh/m2/a

sfh_f:
  description: Detached house built from 1969 to 1978.
  use: tabula/sfh_a
  floor_area: 173 m2
  roof_area: 76 m2
  envelopes.original.space_heat: 195.2 kWh/m2/a
  envelopes.usual.space_heat: 91.4 kWh/m2/a
  envelopes.advanced.space_heat: 58.5 kWh/m2/a

sfh_g:
  description: Detached house built from 1979 to 1983.
  use: tabula/sfh_a
  floor_area: 216 m2
  roof_area: 42 m2
  envelopes.original.space_heat: 130.6 kWh/m2/a
  envelopes.usual.space_heat: 73.5 kWh/m2/a
  envelopes.advanced.space_heat: 45.5 kWh/m2/a

sfh_h:
  description: Detached house built from 1984 to 1994.
  use: tabula/sfh_a
  floor_area: 150 m2
  roof_area: 38 m2
  envelopes.original.space_heat: 151.7 kWh/m2/a
  envelopes.usual.space_heat: 96.5 kWh/m2/a
  envelopes.advanced.space_heat: 57.2 kWh/m2/a

sfh_i:
  description: Detached house built from 1995 to 2001.
  use: tabula/sfh_a
  floor_area: 122 m2
  roof_area: 42 m2
  envelopes.original.space_heat: 98.2 kWh/m2/a
  envelopes.usual.space_heat: 76.0 kWh/m2/a
  envelopes.advanced.space_heat: 57.7 kWh/m2/a
  envelopes.original.supply: 55 °C

sfh_j:
  description: Detached house built from 2002 to 2009.
  use: tabula/sfh_i
  floor_area: 146 m2
  roof_area: 40 m2
  envelopes.original.space_heat: 70.1 kWh/m2/a
  envelopes.usual.space_heat: 61.3 kWh/m2/a
  envelopes.advanced.space_heat: 54.9 kWh/m2/a

sfh_k:
  description: Detached house built from 2010 to 2015.
  use: tabula/sfh_a
  floor_area: 187 m2
  roof_area: 54 m2
  envelopes.original.space_heat: 82.2 kWh/m2/a
  envelopes.usual.space_heat: 67.5 kWh/m2/a
  envelopes.advanced.space_heat: 42.0 kWh/m2/a
  envelopes.original.supply: 35 °C
  envelopes.usual.supply: 35 °C
  envelopes.advanced.supply: 35 °C

sfh_l:
  description: Detached house built since 2016.
  use: tabula/sfh_k
  floor_area: 187 m2
  roof_area: 54 m2
  envelopes.original.space_heat: 69.5 kWh/m2/a
  envelopes.usual.space_heat: 61.0 kWh/m2/a
  envelopes.advanced.space_heat: 42.0 kWh/m2/a

th_b:
  description: Terraced house built from 1860 to 1918.
  use: tabula/sfh_a
  floor_area: 96 m2
  roof_area: 30 m2
  envelopes.original.space_heat: 199.4 kWh/m2/a
  envelopes.usual.space_heat: 94.8 kWh/m2/a
  envelopes.advanced.space_heat: 51.7 kWh/m2/a

th_c:
  description: Terraced house built from 1919 to 1948.
  use: tabula/sfh_a
  floor_area: 113 m2
  roof_area: 25 m2
  envelopes.original.space_heat: 155.8 kWh/m2/a
  envelopes.usual.space_heat: 68.0 kWh/m2/a
  envelopes.advanced.space_heat: 43.6 kWh/m2/a

th_d:
  description: Terraced house built from 1949 to 1957.
  use: tabula/sfh_a
  floor_area: 150 m2
  roof_area: 40 m2
  envelopes.original.space_heat: 193.5 kWh/m2/a
  envelopes.usual.space_heat: 81.1 kWh/m2/a
  envelopes.advanced.space_heat: 51.8 kWh/m2/a

th_e:
  description: Terraced house built from 1958 to 1968.
  use: tabula/sfh_a
  floor_area: 117 m2
  roof_area: 23 m2
  envelopes.original.space_heat: 106.8 kWh/m2/a
  envelopes.usual.space_heat: 59.4 kWh/m2/a
  envelopes.advanced.space_heat: 38.9 kWh/m2/a

th_f:
  description: Terraced house built from 1969 to 1978.
  use: tabula/sfh_a
  floor_area: 106 m2
  roof_area: 30 m2
  envelopes.original.space_heat: 137.6 kWh/m2/a
  envelopes.usual.space_heat: 72.4 kWh/m2/a
  envelopes.advanced.space_heat: 47.2 kWh/m2/a

th_g:
  description: Terraced house built from 1979 to 1983.
  use: tabula/sfh_a
  floor_area: 108 m2
  roof_area: 36 m2
  envelopes.original.space_heat: 137.5 kWh/m2/a
  envelopes.usual.space_heat: 86.7 kWh/m2/a
  envelopes.advanced.space_heat: 51.8 kWh/m2/a

th_h:
  description: Terraced house built from 1984 to 1994.
  use: tabula/sfh_a
  floor_area: 128 m2
  roof_area: 28 m2
  envelopes.original.space_heat: 95.5 kWh/m2/a
  envelopes.usual.space_heat: 70.3 kWh/m2/a
  envelopes.advanced.space_heat: 43.2 kWh/m2/a

th_i:
  description: Terraced house built from 1995 to 2001.
  use: tabula/sfh_i
  floor_area: 149 m2
  roof_area: 26 m2
  envelopes.original.space_heat: 69.7 kWh/m2/a
  envelopes.usual.space_heat: 57.3 kWh/m2/a
  envelopes.advanced.space_heat: 40.2 kWh/m2/a

th_j:
  description: Terraced house built from 2002 to 2009.
  use: tabula/sfh_i
  floor_area: 152 m2
  roof_area: 36 m2
  envelopes.original.space_heat: 62.0 kWh/m2/a
  envelopes.usual.space_heat: 59.2 kWh/m2/a
  envelopes.advanced.space_heat: 50.7 kWh/m2/a

th_k:
  description: Terraced house built from 2010 to 2015.
  use: tabula/sfh_k
  floor_area: 196 m2
  roof_area: 34 m2
  envelopes.original.space_heat: 69.9 kWh/m2/a
  envelopes.usual.space_heat: 57.2 kWh/m2/a
  envelopes.advanced.space_heat: 36.7 kWh/m2/a

th_l:
  description: Terraced house built since 2016.
  use: tabula/sfh_k
  floor_area: 196 m2
  roof_area: 34 m2
  envelopes.original.space_heat: 58.8 kWh/m2/a
  envelopes.usual.space_heat: 51.7 kWh/m2/a
  envelopes.advanced.space_heat: 36.8 kWh/m2/a

mfh_a:
  description: Multi-family house built up to 1859, with 5 flats.
  use: tabula/sfh_a
  floor_area: 678 m2
  roof_area: 87 m2
  envelopes.original.space_heat: 284.9 kWh/m2/a
  envelopes.usual.space_heat: 101.1 kWh/m2/a
  envelopes.advanced.space_heat: 48.5 kWh/m2/a
  demands: {hot_water: 15 kWh/m2/a, electricity: 25 kWh/m2/a}
  profiles.space_heat: {bdew_heat: {building: MFH, use: space}}

mfh_b:
  description: Multi-family house built from 1860 to 1918, with 4 flats.
  use: tabula/mfh_a
  floor_area: 312 m2
  roof_area: 52 m2
  envelopes.original.space_heat: 172.4 kWh/m2/a
  envelopes.usual.space_heat: 80.0 kWh/m2/a
  envelopes.advanced.space_heat: 40.8 kWh/m2/a

mfh_c:
  description: Multi-family house built from 1919 to 1948, with 2 flats.
  use: tabula/mfh_a
  floor_area: 385 m2
  roof_area: 79 m2
  envelopes.original.space_heat: 218.5 kWh/m2/a
  envelopes.usual.space_heat: 81.7 kWh/m2/a
  envelopes.advanced.space_heat: 47.6 kWh/m2/a

mfh_d:
  description: Multi-family house built from 1949 to 1957, with 9 flats.
  use: tabula/mfh_a
  floor_area: 632 m2
  roof_area: 178 m2
  envelopes.original.space_heat: 193.7 kWh/m2/a
  envelopes.usual.space_heat: 78.4 kWh/m2/a
  envelopes.advanced.space_heat: 48.3 kWh/m2/a

mfh_e:
  description: Multi-family house built from 1958 to 1968, with 32 flats.
  use: tabula/mfh_a
  floor_area: 3129 m2
  roof_area: 486 m2
  envelopes.original.space_heat: 140.2 kWh/m2/a
  envelopes.usual.space_heat: 64.7 kWh/m2/a
  envelopes.advanced.space_heat: 40.4 kWh/m2/a

mfh_f:
  description: Multi-family house built from 1969 to 1978, with 8 flats.
  use: tabula/mfh_a
  floor_area: 469 m2
  roof_area: 108 m2
  envelopes.original.space_heat: 147.9 kWh/m2/a
  envelopes.usual.space_heat: 72.5 kWh/m2/a
  envelopes.advanced.space_heat: 45.4 kWh/m2/a

mfh_g:
  description: Multi-family house built from 1979 to 1983, with 9 flats.
  use: tabula/mfh_a
  floor_area: 654 m2
  roof_area: 124 m2
  envelopes.original.space_heat: 122.6 kWh/m2/a
  envelopes.usual.space_heat: 66.5 kWh/m2/a
  envelopes.advanced.space_heat: 42.0 kWh/m2/a

mfh_h:
  description: Multi-family house built from 1984 to 1994, with 10 flats.
  use: tabula/mfh_a
  floor_area: 778 m2
  roof_area: 124 m2
  envelopes.original.space_heat: 127.6 kWh/m2/a
  envelopes.usual.space_heat: 70.5 kWh/m2/a
  envelopes.advanced.space_heat: 44.0 kWh/m2/a

mfh_i:
  description: Multi-family house built from 1995 to 2001, with 12 flats.
  use: tabula/mfh_a
  floor_area: 835 m2
  roof_area: 142 m2
  envelopes.original.space_heat: 80.6 kWh/m2/a
  envelopes.usual.space_heat: 53.0 kWh/m2/a
  envelopes.advanced.space_heat: 43.9 kWh/m2/a
  envelopes.original.supply: 55 °C

mfh_j:
  description: Multi-family house built from 2002 to 2009, with 19 flats.
  use: tabula/mfh_i
  floor_area: 2190 m2
  roof_area: 310 m2
  envelopes.original.space_heat: 50.0 kWh/m2/a
  envelopes.usual.space_heat: 44.9 kWh/m2/a
  envelopes.advanced.space_heat: 41.3 kWh/m2/a

mfh_k:
  description: Multi-family house built from 2010 to 2015, with 17 flats.
  use: tabula/sfh_k
  floor_area: 1305 m2
  roof_area: 160 m2
  envelopes.original.space_heat: 72.7 kWh/m2/a
  envelopes.usual.space_heat: 44.7 kWh/m2/a
  envelopes.advanced.space_heat: 35.3 kWh/m2/a
  demands: {hot_water: 15 kWh/m2/a, electricity: 25 kWh/m2/a}
  profiles.space_heat: {bdew_heat: {building: MFH, use: space}}

mfh_l:
  description: Multi-family house built since 2016, with 17 flats.
  use: tabula/mfh_k
  floor_area: 1305 m2
  roof_area: 160 m2
  envelopes.original.space_heat: 71.4 kWh/m2/a
  envelopes.usual.space_heat: 49.0 kWh/m2/a
  envelopes.advanced.space_heat: 35.3 kWh/m2/a

ab_b:
  description: Apartment block built from 1860 to 1918, with 11 flats.
  use: tabula/mfh_a
  floor_area: 829 m2
  roof_area: 82 m2
  envelopes.original.space_heat: 134.5 kWh/m2/a
  envelopes.usual.space_heat: 70.4 kWh/m2/a
  envelopes.advanced.space_heat: 36.5 kWh/m2/a

ab_c:
  description: Apartment block built from 1919 to 1948, with 15 flats.
  use: tabula/mfh_a
  floor_area: 1484 m2
  roof_area: 198 m2
  envelopes.original.space_heat: 167.4 kWh/m2/a
  envelopes.usual.space_heat: 69.2 kWh/m2/a
  envelopes.advanced.space_heat: 42.6 kWh/m2/a

ab_d:
  description: Apartment block built from 1949 to 1957, with 20 flats.
  use: tabula/mfh_a
  floor_area: 1603 m2
  roof_area: 177 m2
  envelopes.original.space_heat: 164.0 kWh/m2/a
  envelopes.usual.space_heat: 68.1 kWh/m2/a
  envelopes.advanced.space_heat: 41.8 kWh/m2/a

ab_e:
  description: Apartment block built from 1958 to 1968, with 48 flats.
  use: tabula/mfh_a
  floor_area: 3887 m2
  roof_area: 230 m2
  envelopes.original.space_heat: 143.2 kWh/m2/a
  envelopes.usual.space_heat: 63.1 kWh/m2/a
  envelopes.advanced.space_heat: 39.2 kWh/m2/a

ab_f:
  description: Apartment block built from 1969 to 1978, with 48 flats.
  use: tabula/mfh_a
  floor_area: 3322 m2
  roof_area: 270 m2
  envelopes.original.space_heat: 121.7 kWh/m2/a
  envelopes.usual.space_heat: 59.3 kWh/m2/a
  envelopes.advanced.space_heat: 37.3 kWh/m2/a
