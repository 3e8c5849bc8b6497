foreach(folder rivals model paper)
  add_subdirectory(${folder})
endforeach()
