rldp_library(rldp_os USES rldp_config)
# Only the loop's thread uses Asio, so it needs no locks.
target_compile_definitions(rldp_os PRIVATE BOOST_ASIO_DISABLE_THREADS)
