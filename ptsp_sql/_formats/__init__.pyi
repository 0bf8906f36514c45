# To add a name to the package, add its line. Type checkers read these, and so does lazy_loader.
from .day_list import read_day_list as read_day_list
from .exports import write_instance as write_instance
from .exports import write_tour as write_tour
from .files.options import ReadOptions as ReadOptions
from .instances import read_instance as read_instance
from .matrix_sources import read_profits as read_profits
from .orders import read_history as read_history
from .orders import read_orders as read_orders
from .probabilities import read_probabilities as read_probabilities
from .tables.sources import Source as Source
from .tours.reader import read_tour as read_tour
