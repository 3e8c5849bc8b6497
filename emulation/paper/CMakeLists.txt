add_library(rldp_lab_paper STATIC claims.cpp evaluation.cpp paper_command.cpp)
rldp_source(rldp_lab_paper)
target_link_libraries(rldp_lab_paper PUBLIC rldp_lab)
