"""Tables of every type, and the ways in which the real tools write them. Each has the number of its row in the column `row`."""
import datetime as dt
import decimal
import os
import random

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

decimal.getcontext().prec = 100
FLOATS = [0.0, -0.0, float("nan"), float("inf"), 1.5, -2.25]
VECTOR = pa.struct([("type", pa.int8()), ("size", pa.int32()), ("indices", pa.list_(pa.int32())), ("values", pa.list_(pa.float64()))])


def every_type(rows):
    rng = random.Random(1)
    maybe = lambda value: None if rng.random() < 0.15 else value
    some = lambda make: [maybe(make()) for _ in range(rng.randrange(4))]
    whole = lambda low, high: lambda: rng.choice([low, high, rng.randint(low, high)])
    signed = lambda bits: whole(-(2 ** (bits - 1)), 2 ** (bits - 1) - 1)
    digits = lambda precision, scale: lambda: decimal.Decimal(whole(1 - 10**precision, 10**precision - 1)()).scaleb(-scale)
    number = lambda: rng.choice(FLOATS)
    word = lambda: rng.choice(["", " a", "Köln", "two\nlines", f"w{rng.randrange(500)}"])
    ticks = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
    makers = {
        **{f"int{bits}": (getattr(pa, f"int{bits}")(), signed(bits)) for bits in (8, 16, 32, 64)},
        **{f"uint{bits}": (getattr(pa, f"uint{bits}")(), whole(0, 2**bits - 1)) for bits in (8, 16, 32, 64)},
        "float16": (pa.float16(), lambda: np.float16(number())),
        "float32": (pa.float32(), number),
        "float64": (pa.float64(), lambda: rng.choice([number(), rng.random()])),
        "bool": (pa.bool_(), lambda: rng.random() < 0.5),
        **{f"decimal{p}": (pa.decimal128(p, s), digits(p, s)) for p, s in [(5, 2), (18, 4), (38, 0), (37, 18)]},
        "date": (pa.date32(), whole(-25_000, 50_000)),
        "time_ms": (pa.time32("ms"), whole(0, 86_399_999)),
        **{f"time_{unit}": (pa.time64(unit), whole(0, 86_400 * ticks[unit] - 1)) for unit in ("us", "ns")},
        **{f"stamp_{unit}": (pa.timestamp(unit), whole(-(10**9) * n, 2 * 10**9 * n)) for unit, n in ticks.items()},
        "stamp_zoned": (pa.timestamp("us", "Europe/Berlin"), whole(0, 2 * 10**15)),
        **{f"duration_{unit}": (pa.duration(unit), signed(32)) for unit in ticks},
        "uuid": (pa.uuid(), lambda: rng.randbytes(16)),
        "json": (pa.json_(), lambda: rng.choice(['{"a": 12345678901234567890}', "[1,  2]", "null"])),
        "string": (pa.string(), word),
        "large_string": (pa.large_string(), word),
        "binary": (pa.binary(), lambda: b"\xff" + rng.randbytes(rng.randrange(5))),
        "fixed": (pa.binary(3), lambda: b"\xfe" + rng.randbytes(2)),
        "dictionary": (pa.dictionary(pa.int8(), pa.string()), lambda: rng.choice("xyz")),
        "null": (pa.null(), lambda: None),
        "struct": (
            pa.struct([("a", pa.uint8()), ("b", pa.struct([("c", pa.string())]))]),
            lambda: {"a": maybe(rng.randrange(256)), "b": maybe({"c": maybe(word())})},
        ),
        "list": (pa.list_(pa.float64()), lambda: some(number)),
        "lists": (pa.list_(pa.list_(pa.int16())), lambda: some(lambda: some(signed(16)))),
        "decimals": (pa.list_(pa.decimal128(38, 2)), lambda: some(digits(38, 2))),
        "structs": (
            pa.list_(pa.struct([("k", pa.int64()), ("v", pa.list_(pa.bool_()))])),
            lambda: some(lambda: {"k": maybe(signed(64)()), "v": maybe(some(lambda: rng.random() < 0.5))}),
        ),
        "map": (pa.map_(pa.string(), pa.list_(pa.int32())), lambda: [(key, maybe(some(signed(32)))) for key in "abc"[: rng.randrange(4)]]),
        "vector": (VECTOR, lambda: rng.choice([{"type": 0, "size": 2, "indices": [1], "values": [3.0]}, {"type": 1, "values": [1.0, 2.0]}])),
    }
    columns = {name: pa.array([maybe(make()) for _ in range(rows)], type) for name, (type, make) in makers.items()}
    table = pa.table({"row": range(rows), "label": pa.array([k % 3 for k in range(rows)], pa.int8()), **columns})
    required = pa.field("required", pa.list_(pa.field("item", pa.float32(), nullable=False), 2), nullable=False)
    return table.append_column(required, pa.array([[k, -k] for k in range(rows)], required.type))


def frame_of(rows):
    rng = np.random.default_rng(2)
    return pd.DataFrame(
        {
            "row": np.arange(rows),
            "label": (np.arange(rows) % 3).astype("int8"),
            "unsigned": rng.integers(0, 2**16, rows).astype("uint16"),
            "nullable": pd.array([None if k % 7 == 0 else k for k in range(rows)], "Int16"),
            "number": rng.choice(FLOATS, rows),
            "flag": rng.random(rows) < 0.5,
            "grade": pd.Categorical(rng.choice(["mid", "high", "low", None], rows), ["low", "mid", "high", "unused"], ordered=True),
            "code": pd.Categorical(rng.choice([30, 10], rows), [30, 20, 10]),
            "seen": pd.to_datetime(rng.integers(0, 2**60, rows), utc=True).tz_convert("Asia/Tokyo"),
            "wait": pd.to_timedelta(rng.integers(0, 10**6, rows), unit="us"),
            "name": [f"name {k % 11}" for k in range(rows)],
        },
        pd.Index([f"c{k}" for k in range(rows)], name="customer"),
    )


def write_types(folder, rows):
    path = lambda name: os.path.join(folder, f"{name}.parquet")
    table, frame, group = every_type(rows), frame_of(rows), rows // 3 + 1
    small_pages = {"row_group_size": group, "data_page_size": 200, "write_batch_size": 16}
    pq.write_table(table, path("pyarrow"), write_page_checksum=True, dictionary_pagesize_limit=300, **small_pages)
    pq.write_table(table, path("pyarrow-v2"), data_page_version="2.0", use_dictionary=["dictionary"], compression="zstd", store_decimal_as_integer=True, **small_pages)
    pq.write_table(table, path("pyarrow-int96"), use_deprecated_int96_timestamps=True, use_compliant_nested_type=False, compression="lz4")
    encodings = {
        **dict.fromkeys(["int8", "uint32", "int64", "uint64", "stamp_ns"], "DELTA_BINARY_PACKED"),
        **dict.fromkeys(["int32", "float16", "float32", "float64", "decimal38", "list.list.element"], "BYTE_STREAM_SPLIT"),
        **dict.fromkeys(["string", "fixed", "decimal37"], "DELTA_BYTE_ARRAY"),
        "binary": "DELTA_LENGTH_BYTE_ARRAY",
        "bool": "RLE",
    }
    pq.write_table(table, path("pyarrow-encodings"), use_dictionary=["dictionary"], column_encoding=encodings, compression="brotli", **small_pages)
    levels = pa.DictionaryArray.from_arrays(pa.array([2 - k % 2 for k in range(rows)], pa.int8()), ["unused", "b", "a"], ordered=True)
    pq.write_table(table.select(["row", "label"]).append_column("levels", levels), path("pyarrow-levels"))
    frame.to_parquet(path("pandas"), row_group_size=group)
    frame.reset_index().to_parquet(path("pandas-counted"))
    frame.to_parquet(path("fastparquet"), engine="fastparquet", row_group_offsets=group)
    polars = pl.from_arrow(table.drop_columns(["uuid", "json", "map"]))
    polars.with_columns(enum=pl.col("dictionary").cast(pl.String).cast(pl.Enum(list("zwyx")))).write_parquet(path("polars"), row_group_size=group)
    query = f"""
        select i as row, (i % 3)::tinyint as label, (i % 200)::utinyint as small, (18446744073709551615 - i)::ubigint as large,
          (1200000000000000000 + i)::decimal(38, 0) as id, (i / 8)::decimal(9, 3) as price, md5(i::text)::uuid as uuid,
          case when i % 5 > 0 then to_months(i::int) + to_days(2) + to_milliseconds(i * 1001) end as wait, json_object('k', i) as json,
          (['p', 'q'])[1 + i % 2]::enum('q', 'p') as enum, timestamptz '2024-01-01 00:00:00+00' + to_microseconds(i) as seen,
          map([i, -i - 1], ['a', null]) as map, {{'a': [i, null], 'b': unhex('ff00')}} as struct, {{'k': i}}::variant as variant
        from range({rows}) t(i)"""
    duckdb.sql(f"copy (select * exclude (wait, variant) from ({query})) to '{path('duckdb-plain')}'")
    for version in ("v1", "v2"):
        duckdb.sql(f"copy ({query}) to '{path(f'duckdb-{version}')}' (parquet_version {version})")


def write_twins(folder, rows):
    """One table that trains, as CSV and in the encodings, page versions and codecs of each tool."""
    path = lambda name: os.path.join(folder, f"{name}.parquet")
    rng = np.random.default_rng(3)
    size, count = rng.normal(size=rows), rng.integers(0, 200, rows)
    shop = rng.integers(0, 6, rows)
    table = pa.table(
        {
            "label": pa.array(size + count / 100 + shop % 2 + rng.normal(size=rows) > 1.5).cast(pa.int8()),
            "size": pa.array(size, mask=rng.random(rows) < 0.1),
            "count": pa.array(count, pa.uint8()),
            "large": pa.array(rng.integers(-(2**40), 2**40, rows)),
            "half": pa.array(rng.integers(0, 64, rows) / 4, pa.float32()),
            "price": pa.array([decimal.Decimal(int(k)).scaleb(-2) for k in rng.integers(0, 10**6, rows)], pa.decimal128(30, 18)),
            "flag": pa.array(rng.random(rows) < 0.5),
            "shop": pa.array([decimal.Decimal(1_200_000_000_000_000_001 + int(k)) for k in shop], pa.decimal128(38, 0)),
            "town": pa.array(rng.choice(["Köln", "Oslo", "Lima"], rows), mask=rng.random(rows) < 0.1),
        }
    )
    pl.from_arrow(table).write_csv(os.path.join(folder, "twin.csv"))
    pages = {"row_group_size": rows // 3, "data_page_size": 2000, "write_batch_size": 100, "write_page_checksum": True}
    for codec in ("none", "snappy", "gzip", "brotli", "lz4", "zstd"):
        for version in ("1.0", "2.0"):
            pq.write_table(table, path(f"pyarrow-{codec}-{version}"), compression=codec, data_page_version=version, **pages)
    encodings = {"label": "DELTA_BINARY_PACKED", "large": "DELTA_BINARY_PACKED", "size": "BYTE_STREAM_SPLIT", "half": "BYTE_STREAM_SPLIT", "town": "DELTA_BYTE_ARRAY", "flag": "RLE"}
    pq.write_table(table, path("pyarrow-encodings"), use_dictionary=False, column_encoding=encodings, **pages)
    frame = table.to_pandas().astype({"town": "category"})
    frame.to_parquet(path("pandas"))
    # fastparquet has no decimals of its own.
    plain = frame.astype({"price": float, "shop": str})
    for codec in (None, "SNAPPY", "GZIP", "BROTLI", "LZ4", "LZ4_RAW", "ZSTD"):
        plain.to_parquet(path(f"fastparquet-{codec}"), engine="fastparquet", compression=codec, row_group_offsets=rows // 2)
    for codec in ("uncompressed", "snappy", "gzip", "brotli", "lz4", "zstd"):
        pl.from_arrow(table).write_parquet(path(f"polars-{codec}"), compression=codec, data_page_size=2000)
        for version in ("v1", "v2"):
            source, target = path("pyarrow-none-1.0"), path(f"duckdb-{codec}-{version}")
            duckdb.sql(f"copy (from '{source}') to '{target}' (compression {codec}, parquet_version {version})")


def write_with_java(folder, rows):
    """What only parquet-java writes: bare repeated fields, lists of two levels, binary decimals, and LZ4 in Hadoop's frames."""
    from pyspark.ml.classification import LinearSVC
    from pyspark.ml.linalg import Vectors
    from pyspark.sql import SparkSession

    builder = SparkSession.builder.master("local[1]").config("spark.ui.enabled", "false").config("spark.driver.host", "127.0.0.1")
    spark = builder.config("spark.sql.parquet.writeLegacyFormat", "true").getOrCreate()
    parquet = spark._jvm.org.apache.parquet
    schema = parquet.schema.MessageTypeParser.parseMessageType(
        """message m {
          required int32 row; required int32 label (INT_8); repeated int32 bare;
          repeated group pairs { required int32 a; optional binary b (UTF8); }
          optional group old (LIST) { repeated double array; }
          optional group nested (LIST) { repeated group array (LIST) { repeated int32 array; } }
          optional group map (MAP) { repeated group map (MAP_KEY_VALUE) { required binary k (UTF8); optional int32 v; } }
          optional binary amount (DECIMAL(30, 2));
        }"""
    )
    path = spark._jvm.org.apache.hadoop.fs.Path("file://" + os.path.join(folder, "java.parquet"))
    writer = parquet.hadoop.example.ExampleParquetWriter.builder(path).withType(schema).withCompressionCodec(parquet.hadoop.metadata.CompressionCodecName.LZ4).build()
    for k in range(rows):
        group = parquet.example.data.simple.SimpleGroup(schema).append("row", k).append("label", k % 3)
        for j in range(k % 3):
            group.append("bare", j)
            pair = group.addGroup("pairs").append("a", j)
            if j:
                pair.append("b", "one")
        if k % 4:
            old, nested, entries = [group.addGroup(name) for name in ("old", "nested", "map")]
            for j in range(k % 4 - 1):
                old.append("array", j + 0.5)
                inner = nested.addGroup("array")
                entry = entries.addGroup("map").append("k", f"k{j}")
                if j:
                    inner.append("array", k)
                    entry.append("v", k)
            group.append("amount", parquet.io.api.Binary.fromConstantByteArray(bytearray((-(10**20) - k).to_bytes(9, "big", signed=True))))
        writer.write(group)
    writer.close()

    vectors = [Vectors.dense(k % 3, 1, 0) if k % 2 else Vectors.sparse(3, [0, 2], [k % 3, 1]) for k in range(rows)]
    frame = spark.createDataFrame([(k, k % 3, vectors[k], dt.datetime(2024, 1, 1, microsecond=k)) for k in range(rows)], ["row", "label", "features", "seen"])
    frame.coalesce(1).write.parquet(os.path.join(folder, "spark.parquet"))
    # Its pages are longer than one of Hadoop's blocks.
    texts = spark.range(3000, numPartitions=1).selectExpr("id % 2 as label", "id as x", "repeat(md5(string(id)), 10) as text")
    texts.write.option("compression", "lz4").parquet(os.path.join(folder, "spark-lz4"))
    model = LinearSVC(maxIter=2).fit(frame.where("label < 2"))
    for codec in ("lz4", "zstd"):
        spark.conf.set("spark.sql.parquet.compression.codec", codec)
        model.save(os.path.join(folder, f"model-{codec}"))
    return [row.rawPrediction[1] for row in model.transform(frame).collect()]


def write_fixtures(folder):
    """The files of fixtures/tables/parquet, but for java.parquet, which `write_with_java` gives for 8 rows."""
    path = lambda name: os.path.join(folder, f"{name}.parquet")
    each = lambda make, type=None: pa.array([make(k) for k in range(40)], type)
    label = each(lambda k: k % 2, pa.int8())
    moment = 1_704_067_200
    keys = {
        "id": each(lambda k: decimal.Decimal(1_200_000_000_000_000_000 + k), pa.decimal128(38, 0)),
        "amount": each(lambda k: decimal.Decimal(10**25 + k).scaleb(-18), pa.decimal128(38, 18)),
        "unsigned": each(lambda k: 2**64 - 1 - k, pa.uint64()),
        "binary": each(lambda k: bytes([128 + k])),
        "counter": each(lambda k: k.to_bytes(2, "big")),
        "fixed": each(lambda k: bytes([255, k]), pa.binary(2)),
        "uuid": each(lambda k: k.to_bytes(16, "big"), pa.uuid()),
        "micros": each(lambda k: moment * 10**6 + k, pa.timestamp("us", "UTC")),
        "nanos": each(lambda k: -k, pa.timestamp("ns")),
        "time": each(lambda k: 45_296 * 10**9 + k, pa.time64("ns")),
    }
    others = {"ids": each(lambda k: [keys["id"][k].as_py(), None], pa.list_(pa.decimal128(38, 0))), "padded": each(lambda k: f" {k}")}
    pq.write_table(pa.table({"label": label, "x": each(float), **keys, **others}), path("keys"), compression="zstd", write_statistics=False, store_schema=False)
    stamps = {"after": each(lambda k: moment * 10**9 + 400_001 * k, pa.timestamp("ns")), "before": each(lambda k: -400_001 * k, pa.timestamp("ns"))}
    pq.write_table(pa.table({"label": label, **stamps}), path("int96-keys"), use_deprecated_int96_timestamps=True, write_statistics=False, store_schema=False)
    categories = {
        "price": each(lambda k: decimal.Decimal(["12.50", "3.00", "-0.10"][k % 3]), pa.decimal128(5, 2)),
        "tiny": each(lambda k: decimal.Decimal(k % 4).scaleb(-9), pa.decimal128(20, 9)),
        "round": each(lambda k: decimal.Decimal(10 ** (18 + k % 4)), pa.decimal128(38, 0)),
        "millis": each(lambda k: moment * 1000 + k % 5, pa.timestamp("ms")),
        "micros": each(lambda k: -1000 * (k % 6), pa.timestamp("us", "UTC")),
        "day": each(lambda k: [-800_000, 0, 19_753, 3_000_000][k % 4], pa.date32()),
        "time": each(lambda k: k % 7, pa.time64("us")),
        "bytes": each(lambda k: [b"red", "Köln".encode(), b"\x01\x02", b"pad  "][k % 4]),
        "uuid": each(lambda k: (k % 3).to_bytes(16, "big"), pa.uuid()),
        "json": each(lambda k: ['"a"', "1.50", "true"][k % 3], pa.json_()),
        "single": each(lambda k: k % 3 / 10, pa.float32()),
    }
    pq.write_table(pa.table({"label": label, **categories}), path("categories"), compression="zstd", write_statistics=False, store_schema=False)

    small = pa.table({"label": label, "x": each(lambda k: k + 0.5), "town": each(lambda k: ["Oslo", "Lima", None][k % 3])})
    checked = {"write_page_checksum": True, "compression": "none", "use_dictionary": ["town"], "write_statistics": False}
    for version in (1, 2):
        pq.write_table(small, path(f"checked-v{version}"), data_page_version=f"{version}.0", **checked)
    for codec in ("brotli", "lz4"):
        pq.write_table(small, path(codec), compression=codec)
    small.to_pandas().to_parquet(path("lz4-bare"), engine="fastparquet", compression="LZ4")
    pq.write_table(pa.table({}), path("no-columns"))
    small.to_pandas().set_axis(pd.RangeIndex(100, 140, name="customer")).to_parquet(path("range-index"))
    shops = pd.Categorical.from_codes([39_999 - 1000 * k for k in range(40)], [f"shop {k}" for k in range(40_000)])
    frame = pd.DataFrame({"label": label.to_numpy(), "x": np.arange(40) + 0.5, "shop": shops})
    frame.to_parquet(path("many-categories"), engine="fastparquet", compression="BROTLI")
    vector = lambda k: {"type": 0, "size": 2**31 - 1, "indices": [k % 2, 2**31 - 2], "values": [1.0, k / 8]}
    pq.write_table(small.drop_columns("x").append_column("features", each(vector, VECTOR)), path("long-vectors"))
    query = "select i % 2 as label, i + 0.5::double as x, to_months(i::int) + to_milliseconds(1500) as wait from range(40) t(i)"
    duckdb.sql(f"copy ({query}) to '{path('interval')}'")
    write_declared(folder)


def write_declared(folder):
    """The fixtures whose footers declare more than Parquet's own types do."""
    path = lambda name: os.path.join(folder, f"{name}.parquet")
    rows = np.arange(40)
    frame = pd.DataFrame(
        {
            "label": (rows % 3 == 1).astype(int),
            "shop": pd.Categorical(10 + 10 * (rows % 3)),
            "size": pd.Categorical([str(10 + 10 * (k % 4)) for k in rows]),
            "price": [f"{k}.25" for k in rows],
            "branch": [f"{k % 12:02}" for k in rows],
            "country": [["NA", "DE", None][k % 5 % 3] for k in rows],
        },
        index=pd.Index(7 * rows % 11, name="customer"),
    )
    frame.to_parquet(path("declared"), compression="zstd", write_statistics=False)
    waits = pd.DataFrame({"label": (rows % 5 > 2).astype(int), "wait": pd.to_timedelta(rows % 7, unit="s")})
    for unit in ("s", "ms", "us", "ns"):
        table = pa.table({"label": waits.label, "wait": pa.array(waits.wait).cast(pa.duration(unit))})
        pq.write_table(table, path(f"duration-{unit}"), write_statistics=False)
    waits.astype({"wait": "timedelta64[ns]"}).to_parquet(path("duration-fastparquet"), engine="fastparquet")
