rldp_library(rldp_os USES rldp_config)
# There is one thread, so Asio needs no locks.
target_compile_definitions(rldp_os PRIVATE BOOST_ASIO_DISABLE_THREADS)
