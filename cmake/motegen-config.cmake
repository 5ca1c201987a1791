# For find_package(motegen CONFIG).
include("${CMAKE_CURRENT_LIST_DIR}/motegen.cmake")
