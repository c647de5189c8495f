"""Files in and out: readers, writers and the SNAP catalogue. Importing this package loads no numerical library."""

from graphrank.formats.read_options import ReadOptions as ReadOptions
from graphrank.formats.read_options import Source as Source
from graphrank.formats.registry import FORMATS as FORMATS
from graphrank.formats.registry import exports as exports
from graphrank.formats.registry import readable_formats as readable_formats
from graphrank.formats.sources.catalogue import snap_catalogue as snap_catalogue
from graphrank.formats.sources.inputs import UploadedFile as UploadedFile
from graphrank.formats.sources.inputs import content_digest as content_digest
from graphrank.formats.sources.inputs import default_name as default_name
from graphrank.formats.sources.inputs import fingerprint as fingerprint
from graphrank.formats.sources.inputs import is_file_source as is_file_source
from graphrank.formats.sources.inputs import snap_name as snap_name
from graphrank.formats.sources.inputs import source_name as source_name
from graphrank.formats.writers.tables import write_csv as write_csv
from graphrank.formats.writers.targets import TargetFile as TargetFile
from graphrank.formats.writers.targets import atomic_write as atomic_write
from graphrank.formats.writers.targets import check_targets as check_targets
from graphrank.formats.writers.write import ranking_target as ranking_target
from graphrank.formats.writers.write import sample_target as sample_target
from graphrank.formats.writers.write import write_edges as write_edges
from graphrank.formats.writers.write import write_ranking as write_ranking
