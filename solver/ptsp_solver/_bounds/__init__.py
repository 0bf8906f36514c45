"""How far a tour can be from the optimum: Bianchi's two yardsticks."""
