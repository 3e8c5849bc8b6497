# The protocol, from the bottom up. It has no socket, clock or thread.
foreach(folder base coding wire link neighbors air messages algorithms reliable latest engine survey)
  add_subdirectory(${folder})
endforeach()

# What the programs share.
foreach(folder client radio config)
  add_subdirectory(${folder})
endforeach()
