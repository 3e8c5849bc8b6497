find_package(Boost 1.74 CONFIG REQUIRED GLOBAL)
find_package(fmt REQUIRED GLOBAL)
find_package(nlohmann_json 3.11 REQUIRED GLOBAL)
pkg_check_modules(SODIUM REQUIRED IMPORTED_TARGET GLOBAL libsodium)

# The protocol, from the bottom up. It has no socket, clock or thread.
foreach(folder base coding wire link neighbors air messages algorithms reliable latest engine survey)
  add_subdirectory(${folder})
endforeach()

# What the programs share.
foreach(folder client radio config)
  add_subdirectory(${folder})
endforeach()
