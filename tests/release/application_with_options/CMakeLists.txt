# A project as a user of version 0.2 wrote it. It must never need a change.
cmake_minimum_required(VERSION 3.16)
project(application CXX)

find_package(rldp 0.2 REQUIRED)

add_executable(application application.cpp)
target_link_libraries(application PRIVATE rldp::client)
