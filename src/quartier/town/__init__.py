"""From a town's geodata to a model, and from its plan back to the map. One module a step."""
