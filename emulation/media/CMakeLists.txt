foreach(folder trial task sim live netns hosts sweep)
  add_subdirectory(${folder})
endforeach()
if(RLDP_NS3)
  add_subdirectory(ns3)
endif()

rldp_library(rldp_media USES rldp_hosts rldp_netns rldp_sim)
