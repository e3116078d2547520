"""3D city models: CityGML and CityJSON."""

from quartier.readers.citymodel.reading import CityModel, read_city_model

__all__ = ["CityModel", "read_city_model"]
