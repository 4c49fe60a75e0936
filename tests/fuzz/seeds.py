"""Writes the seeds of one fuzzer, made from the project's own cases: seeds.py NAME FOLDER."""

import hashlib
import io
import json
import sys
import tarfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FILES = sorted(path for top in ("tests/cases", "tests/fuzz/inputs", "docs/examples")
               for path in (ROOT / top).rglob("*") if path.is_file())
NAMES = {"smk": ("*.smk", "Snakefile"), "yaml": ("*.yaml", "*.yml")}
LARGEST = 8192


def below(folder):
    return [(str(path.relative_to(folder)), path.read_bytes())
            for path in FILES if folder in path.parents]


def sources(language):
    """Each file of the language: alone, and with the files that it may refer to."""
    for path in FILES:
        if any(path.match(name) for name in NAMES.get(language, [f"*.{language}"])):
            yield path.read_bytes()
            whole = path.read_bytes() + b"".join(
                b"\n=== " + name.encode() + b"\n" + content
                for name, content in below(path.parent) if name != path.name)
            if len(whole) <= LARGEST:
                yield whole


def queries():
    for table in FILES:
        if table.suffix == ".tsv":
            rows = (line.split("\t") for line in table.read_text().splitlines())
            yield from (row[2].encode() for row in rows if len(row) > 2)
    yield from (b'title:"variant calling" -gatk', b"assem* NOT tool=megahit", b"metagenme|peaks")


def archives():
    for case in sorted((ROOT / "tests/cases/readers/wdl").iterdir())[:6]:
        for method in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            with zipfile.ZipFile(out := io.BytesIO(), "w", method) as archive:
                for name, content in below(case):
                    archive.writestr(f"top/{name}", content)
            yield out.getvalue()
        for mode in ("w", "w:gz", "w:bz2", "w:xz"):
            with tarfile.open(fileobj=(out := io.BytesIO()), mode=mode) as archive:
                for name, content in below(case):
                    member = tarfile.TarInfo(f"top/{name}")
                    member.size = len(content)
                    archive.addfile(member, io.BytesIO(content))
                for kind, target in ((tarfile.SYMTYPE, name), (tarfile.LNKTYPE, f"top/{name}")):
                    link = tarfile.TarInfo(f"top/link{kind.decode()}.wdl")
                    link.type, link.linkname = kind, target
                    archive.addfile(link)
            yield out.getvalue()


def requests():
    for start in ("GET /?q=a%20b", "HEAD /main.js", "GET /healthz", "GET /v1/find"):
        yield f"{start} HTTP/1.1\r\nHost: a\r\nRange: bytes=0-9\r\n\r\n".encode() * 2
    assembly = "metagenome-assembly.ga"
    galaxy = {"allOf": [{"anyOf": [{"key": "language", "value": "galaxy"}]}]}
    for method, fields in {
        "find": {"query": "assembly metaspades", "pageSize": 2, "filter": galaxy},
        "search": {"query": "megahit", "treesPerHit": 1, "ranking": "RANKING_PROBABILITY"},
        "match": {"terms": [{"text": "bwa"}, {"text": "gatk", "negated": True}]},
        "explain": {"id": assembly, "query": "megahit", "view": "VIEW_FULL"},
        "inspect": {"id": assembly, "tools": ["megahit"]},
        "complete": {"prefix": "tool=me"},
        "list-users": {"id": assembly, "pageToken": ""},
        "GetSearcherStatus": {"namespace": "default"},
    }.items():
        body = json.dumps(fields)
        head = f"POST /v1/{method} HTTP/1.1\r\nAuthorization: Bearer a\r\n"
        yield f"{head}Content-Length: {len(body)}\r\n\r\n{body}".encode()
        yield (f"{head}Expect: 100-continue\r\nTransfer-Encoding: chunked\r\n\r\n"
               f"{len(body):x}\r\n{body}\r\n0\r\n\r\n").encode()


def main(name, folder):
    others = {"query": queries, "archive": archives, "http": requests}
    seeds = set(others[name]() if name in others else sources(name))
    if not seeds:
        sys.exit(f"there are no seeds for a fuzzer named {name}")
    folder.mkdir(parents=True, exist_ok=True)
    for seed in seeds:
        (folder / hashlib.sha1(seed).hexdigest()).write_bytes(seed)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
