"""Parquet, with the index that pandas may have written."""

import pyarrow as pa
from pyarrow.parquet import ParquetFile

from ...support.limits import require_cells, require_size
from ..unpack import File
from .frames import frame_sheet
from .sheet import Sheet


def sheets(file: File, _others: list[File]) -> list[Sheet]:
    parquet = ParquetFile(pa.BufferReader(file.content))
    about = parquet.metadata
    groups = [about.row_group(group) for group in range(about.num_row_groups)]
    # A column of lists holds more values than rows.
    values = sum(group.column(j).num_values for group in groups for j in range(group.num_columns))
    require_cells(max(about.num_rows, values // max(about.num_columns, 1)), about.num_columns)
    require_size(sum(group.total_byte_size for group in groups))
    return [frame_sheet(file.name, parquet.read().to_pandas())]
