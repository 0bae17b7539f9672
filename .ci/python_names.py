"""Prints what breaks between two versions of the Python SDK. Give it the folder that holds each, the older first."""

import sys

import griffe


def main(old_folder: str, new_folder: str) -> None:
    old = griffe.load("oligo", search_paths=[old_folder], resolve_aliases=True)
    new = griffe.load("oligo", search_paths=[new_folder], resolve_aliases=True)
    for breakage in griffe.find_breaking_changes(old, new):
        if breakage.kind is griffe.BreakageKind.ATTRIBUTE_CHANGED_VALUE and "instance-attribute" in breakage.obj.labels:
            continue  # only the code that sets it has changed; a default is compared as a parameter's
        print(f"{breakage.obj.path}: {breakage.kind.value}: {breakage.old_value} -> {breakage.new_value}")


if __name__ == "__main__":
    main(*sys.argv[1:])
