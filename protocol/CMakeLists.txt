# The protocol, from the bottom up. It has no socket, clock or thread.
foreach(folder base coding wire link neighbors roster air measure messages algorithms reliable
               stores engine survey)
  add_subdirectory(${folder})
endforeach()

# zig turns off each feature that is not named, and has one of its own for 512-bit registers.
if(STATIC_ROOT AND RLDP_AMD64)
  set_property(SOURCE coding/kernel_gfni512.cpp DIRECTORY coding APPEND PROPERTY COMPILE_OPTIONS
               -mevex512)
  target_link_libraries(rldp_coding INTERFACE ${STATIC_ROOT}/lib/cpuinfo.o)
endif()
