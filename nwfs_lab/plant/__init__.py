"""What planners meet of a plant: its workbook and its outputs. The shop itself is `shops/plant`."""
