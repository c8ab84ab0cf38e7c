"""Files, plug-ins and the pool of workers."""

from . import extensions as extensions
from . import file_io as file_io
from . import multiprocessing_helper as multiprocessing_helper
