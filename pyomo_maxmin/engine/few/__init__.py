"""Few players and precise values, where listing bundles beats pricing them."""
