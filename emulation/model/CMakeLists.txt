add_library(rldp_lab_model STATIC analysis.cpp distances.cpp model_command.cpp monte_carlo.cpp)
rldp_source(rldp_lab_model)
target_compile_options(rldp_lab_model PRIVATE -O2)
target_link_libraries(rldp_lab_model PUBLIC rldp_lab)
