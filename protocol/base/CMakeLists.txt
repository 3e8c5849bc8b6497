rldp_library(rldp_base HOT USES Boost::headers)
