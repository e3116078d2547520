# An invented village, planned from its map with `quartier plan`.
# The options of `quartier plan`. Edit them, and run it again. Figures without a source are assumed.
format: 1
name: null                              # Default: that of the boundary, or of the folder.
geodata: [village.osm]                  # OSM extracts and LoD2 city models. Paths count from this folder.
weather: null                           # Default: the German test reference year of the place.
census: null                            # Building grids of the German census.
corrections: [meters.csv]               # CSV tables of what you know about single buildings.
crs: null                               # Of a city model that names none, such as EPSG:25832.
timezone: null                          # Outside Germany, such as Europe/Zurich.
language: en                            # Of the report: en or de.

# The study area. Default: all that the geodata has buildings in.
area:
  boundary: Musterbach                  # The name or id of an administrative boundary in the extract.
  file: null                            # Or polygons: GeoJSON, a GeoPackage or a shapefile.
  layer: null                           # Of a GeoPackage with several.

# The regions of the model. `auto` takes administrative boundaries that fit, or else clusters.
zones:
  kind: auto                            # auto, boundaries, postal_codes, places, substations, squares, hexagons, clusters, blocks, file
  count: null                           # At most so many; small ones are joined. For auto, up to 12.
  level: null                           # Of boundaries: OSM's admin_level. Default: the finest that fits.
  weighted: true                        # Of places: areas follow the population, if all have one.
  size: 1000 m                          # Of squares and hexagons: from centre to centre.
  file: null                            # Your polygons, with a column `name`.
  layer: null                           # Of a GeoPackage with several.

# What is taken where the data says nothing.
buildings:
  seed: 0                               # Another seed gives other draws.
  storey_height: 3 m
  least_heated: 50 m2                   # A smaller footprint without a use or address is an outbuilding.
  largest_house: 400 m2                 # A larger one without a use or address is an unheated hall.
  home_share: 60 %                      # Of those in between, where addresses are not mapped.
  house_storeys: 1.5                    # An attic counts half.
  flats_storeys: 3
  other_storeys: 2                      # Halls and shops have one.
  flats_from: 400 m2                    # Homes with more floor area are blocks of flats.
  flat_area: 80 m2                      # The floor area of a flat.
  add_missing: true                     # Add the homes that the census counts and the geodata lacks.
  ages: {1860: 13 %, 1919: 11 %, 1949: 37 %, 1979: 12 %, 1991: 12 %, 2001: 8 %, 2010: 7 %}  # From that year on.
  refurbishment_rate: 0.8 %/a           # In the past (RE³ASON 3.2).
  heating: null                         # Shares. Default: by age (RE³ASON, table 5).
  demand: typical                       # Typical consumption, or the calculated need.

# Buildings that no map has: a development plan (Heat2Q 3.2), or a section of an urban type (UrbanReNet 4.1).
districts:
  # NAME:
  #   latitude: …
  #   longitude: …
  #   year: …                               # When it is, or was, built.
  #   buildings: …                          # Their number.
  #   size: mfh                             # sfh detached, th terraced, mfh flats, ab large blocks.
  #   gross_floor_area: null                # Of all of them.
  #   standard: null                        # kfw55, kfw40, passive. Default: kfw55.
  #   urban_type: null                      # Instead of those two: EST4 rows, or EST6 blocks.
  #   area: null                            # The land of an urban type.
  #   floor_area_ratio: null                # Default: the mean of the urban type.
  Bachwiese: {latitude: 50.61865, longitude: 9.42537, year: 2030, buildings: 4, gross_floor_area: 4000 m2, standard: kfw40}

# Grids between zones: `adjacent` joins all neighbours, `lines` follows OSM's lines and pipes.
grids:
  electricity: adjacent
  gas: adjacent                         # Or none.

# For the top-down cross-check (RE³ASON 3.4).
statistics:
  population: null                      # Default: from the number of homes.
  shares:                               # The town's share of Germany's total. Default: that of the population.
    cars: null
    vehicles: null
    residential_buildings: null
    factories: null
    factory_workers: null
    factory_wages: null
    employees: null
    service_workers: null
  germany:                              # Final energy.
    households: 680 TWh/a               # In 2021 (Destatis 2023).
    services: 380 TWh/a
    industry: 700 TWh/a
    transport: 730 TWh/a

# The building types that stand for all buildings in the model.
types:
  method: clustering                    # Or largest_remainders.
  pairs: 60                             # Of type and zone. The time to solve grows with them.
  most: 3                               # In a zone, for each of houses, flats and businesses.

# The years of the plan and its rules. To lift a rule, give a late year or 100 %/a.
pathway:
  years: [2025, 2030, 2035, 2040, 2045]
  interest_rate: 3 %
  no_new_fossil_from: 2030              # No new gas or oil boiler in a building.
  no_fossil_from: 2045                  # No gas or oil is burnt.
  refurbishment: 2 %/a                  # At most this share of the buildings.
  wood_boiler: 0.3 %/a                  # Likewise, since wood is scarce.
  district_heating: 2 %/a
  pv: 2 %/a

# What customers pay, with the price of CO2, in euros of 2025. Like costs and factors, they may vary by year.
prices:
  electricity: {2025: 30 ct/kWh, 2045: 25 ct/kWh}
  feed_in: {2025: 7 ct/kWh, 2045: 3 ct/kWh}  # Earned on electricity.
  gas: {2025: 11 ct/kWh, 2045: 17 ct/kWh}
  oil: {2025: 10.5 ct/kWh, 2045: 17 ct/kWh}
  wood: {2025: 7 ct/kWh, 2045: 10 ct/kWh}  # Pellets.

# CO2 equivalents. Those of fuels are from the Gebäudeenergiegesetz, Anlage 9.
emissions:
  electricity: {2025: 380 g/kWh, 2030: 200 g/kWh, 2045: 20 g/kWh}
  gas: 240 g/kWh
  oil: 310 g/kWh
  wood: 20 g/kWh

# For one building, installed and without subsidies. Efficiencies are those over a year.
equipment:
  gas_boiler:
    installation_cost: 8000 EUR
    investment_cost: 250 EUR/kW
    lifetime: 20 a
    fixed_cost: 20 EUR/kW/a
    efficiency: 90 %
  oil_boiler:
    installation_cost: 10000 EUR
    investment_cost: 300 EUR/kW
    lifetime: 20 a
    fixed_cost: 25 EUR/kW/a
    efficiency: 85 %
  wood_boiler:
    installation_cost: 20000 EUR
    investment_cost: 700 EUR/kW
    lifetime: 20 a
    fixed_cost: 45 EUR/kW/a
    efficiency: 80 %
  heat_pump:                            # On outside air. Its COP is the library's.
    installation_cost: 13000 EUR
    investment_cost: 1200 EUR/kW
    lifetime: 20 a
    fixed_cost: 20 EUR/kW/a
  electric_heating:                     # Only in the stock.
    lifetime: 20 a
    efficiency: 100 %
  district_heating:                     # The substation and its connection.
    installation_cost: 11000 EUR
    investment_cost: 150 EUR/kW
    lifetime: 30 a
    fixed_cost: 8 EUR/kW/a
    efficiency: 98 %
  pv:                                   # On half of the footprint, at 5 m2/kW.
    installation_cost: 2500 EUR
    investment_cost: 1100 EUR/kW
    lifetime: 25 a
    fixed_cost: 15 EUR/kW/a

# TABULA's two refurbishments, at the costs of 2015 in RE³ASON, table 38.
# Assumed: that today these are the part beyond upkeep that is due anyway.
envelopes:
  usual:
    installation_cost: 22410 EUR
    investment_cost: 115 EUR/m2
    lifetime: 50 a
  advanced:
    installation_cost: 22410 EUR
    investment_cost: 250 EUR/m2
    lifetime: 50 a

# Heat networks, as a cost of distribution in each zone. No route is designed.
networks:
  least_density: 1500 kWh/m/a           # Along a zone's built-up streets.
  pipe_cost: 1000 EUR/m
  lifetime: 40 a
  connected: 70 %                       # The share of the heat that bears that cost.
  loss: 12 %
  supply: 75 °C
