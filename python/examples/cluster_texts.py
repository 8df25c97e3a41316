"""Clusters a folder of text files as the paper does, and prints each file's cluster.

Each text becomes a measure: its lemmas, less stop words, at their GloVe vectors, weighted by
TF-IDF and merged down to 16 points. It needs `pip install simplemma`.
"""

import argparse
import codecs
import math
import re
import sys
import unicodedata
from collections import Counter
from pathlib import Path

import numpy as np
import simplemma
from numpy.typing import NDArray

import prwb

STOP_WORDS = frozenset(
    re.findall(
        r"\w+",
        """about after again all also an and any as at be because before between both but by can
        could do down during each few for from have he her here him his how if in into it its just
        may me might more most much must my no nor not now of off on once only or other our out over
        own same shall she should so some such than that the their them then there these they this
        those through to too under until up very we what when where which while who whom why will
        with would you your ll re ve""",
    )
)
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def encoding_of(path: Path, default: str) -> str:
    """What the file's byte-order mark says, if it has one."""
    with path.open("rb") as file:
        start = file.read(4)
    marked = next((name for mark, name in MARKS.items() if start.startswith(mark)), None)
    if marked is None and b"\0" in start and not re.search("16|32", default):
        sys.exit(f"{path} looks like UTF-16 without a byte-order mark: give --encoding")
    return marked or default


def read_lemmas(path: Path, encoding: str) -> Counter[str]:
    try:
        text = path.read_text(encoding_of(path, encoding))
    except UnicodeError as error:
        sys.exit(f"{path}: {error}: give its encoding with --encoding")
    words = re.findall(r"[^\W\d_]{2,}", unicodedata.normalize("NFKC", text).lower())
    lemmas = (simplemma.lemmatize(word, lang="en").lower() for word in words)
    return Counter(lemma for lemma in lemmas if len(lemma) > 1 and lemma not in STOP_WORDS)


def read_vectors(path: Path, wanted: set[str]) -> dict[str, NDArray[np.float32]]:
    """The vectors of the wanted words, from lines of a word and its coordinates."""
    vectors, dimension = {}, 0
    with path.open(encoding=encoding_of(path, "utf-8"), errors="replace") as file:
        for number, fields in enumerate(map(str.split, file), 1):
            # Blank lines, and the counts that word2vec's files begin with.
            if not fields or (not dimension and len(fields) == 2 and "".join(fields).isdigit()):
                continue
            dimension = dimension or len(fields) - 1
            # A few of GloVe's words have spaces in them, and none of those is wanted.
            word = unicodedata.normalize("NFKC", fields[0])
            if word in wanted and word not in vectors and len(fields) <= dimension + 1:
                try:
                    vectors[word] = np.array(fields[1:], np.float32).reshape(dimension)
                except ValueError:
                    sys.exit(f"{path}, line {number}: expected a word and {dimension} numbers")
    return vectors


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="searched for .txt files, at any depth")
    parser.add_argument("glove", type=Path, help="a text file of word vectors")
    parser.add_argument("clusters", type=int)
    parser.add_argument("-k", type=int, default=2, help="the dimension of the subspaces")
    parser.add_argument("--encoding", default="utf-8", help="of texts without a byte-order mark")
    options = parser.parse_args()

    paths = sorted(p for p in options.folder.rglob("*.[tT][xX][tT]") if not p.name.startswith("."))
    bags = {path: read_lemmas(path, options.encoding) for path in paths if path.is_file()}
    if not bags:
        sys.exit(f"{options.folder} has no .txt files")
    frequencies = Counter(word for bag in bags.values() for word in bag)
    vectors = read_vectors(options.glove, set(frequencies))
    if not vectors:
        sys.exit(f"{options.glove} has a vector for none of the texts' words")

    measures = {}
    for path, bag in bags.items():
        words = sorted(word for word in bag if word in vectors)
        if not words:
            print(f"{path} is left out: none of its words has a vector", file=sys.stderr)
            continue
        weights = [bag[word] * (1 + math.log(len(bags) / frequencies[word])) for word in words]
        measures[path] = prwb.merge_points([vectors[word] for word in words], 16, weights=weights)

    result = prwb.cluster(
        [points for points, _ in measures.values()],
        options.clusters,
        weights=[masses for _, masses in measures.values()],
        k=options.k,
    )
    for path, label in zip(measures, result.labels, strict=True):
        print(label, path.relative_to(options.folder), sep="\t")


if __name__ == "__main__":
    try:
        main()
    except (OSError, ValueError, LookupError) as problem:
        sys.exit(str(problem))
