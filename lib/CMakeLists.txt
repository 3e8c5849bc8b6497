# What the programs share.
foreach(folder client radio config)
  add_subdirectory(${folder})
endforeach()
