# Copies the crate's own object from Cargo's ARCHIVE to OBJECT. The others are Rust's runtime, which
# would take the place of a program's own memcpy, sqrt and the like.
file(REMOVE_RECURSE "${OBJECT}.parts")
file(ARCHIVE_EXTRACT INPUT "${ARCHIVE}" DESTINATION "${OBJECT}.parts" PATTERNS "prwb*.o")
file(GLOB own "${OBJECT}.parts/prwb*.o")
# This leaves the time of an unchanged object alone, so nothing is linked again.
configure_file("${own}" "${OBJECT}" COPYONLY)
