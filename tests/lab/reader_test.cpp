#include <zlib.h>

#include <map>

#include "emulation/media/hosts/host_list.hpp"
#include "tests/lab/reading.hpp"

namespace rldp::lab {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

const std::string ns2_sample = R"(# out of order, with the start positions last
$ns_ at 20 "$node_(7) setdest 50 100 10"
$ns_ at 10 "$node_(7) setdest 1000 0 5"
$ns_ at 25 "$node_(7) setdest 0 0 0"
$god_ set-dist 7 10 1
$node_(10) set X_ -5
$node_(10) set Y_ 6
$node_(7) set Y_ 0
$node_(7) set X_ 0
)";

const std::string graph_sample = R"({"links": [
  {"source": 1, "target": "b", "source_tq": 0.75, "target_tq": 0.5},
  {"source": "b", "target": 1.0, "source_tq": 0.25, "target_tq": 0.25},
  {"source": "1", "target": "c"}
]})";

const std::string bonnmotion_sample = "10 0 0 20 100 0\n0 5 5";

std::vector<Track> tracks_in(const std::string& text) {
  return std::get<Trace>(scenario_in(text).layout).tracks;
}

using Losses = std::map<std::string, double>;

Losses losses_in(const std::string& text) {
  const Graph graph = std::get<Graph>(scenario_in(text).layout);
  Losses losses;
  for (const LinkSetting& link : graph.links) {
    losses[graph.names[link.from] + ">" + graph.names[link.to]] = link.loss.value_or(0);
  }
  return losses;
}

std::string each_replaced(const std::string& text, char old_one, const std::string& new_one) {
  std::string replaced;
  for (const char c : text) replaced += c == old_one ? new_one : std::string(1, c);
  return replaced;
}

std::string widened(const std::string& text, std::size_t width, std::size_t place) {
  std::string wide(text.size() * width, '\0');
  for (std::size_t i = 0; i < text.size(); ++i) wide[i * width + place] = text[i];
  return wide;
}

std::string gzipped(std::string text) {
  std::string packed(text.size() + 100, '\0');
  z_stream stream{};
  deflateInit2(&stream, 6, Z_DEFLATED, MAX_WBITS + 16, 8, Z_DEFAULT_STRATEGY);
  stream.next_in = reinterpret_cast<Bytef*>(text.data());
  stream.avail_in = text.size();
  stream.next_out = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_out = packed.size();
  deflate(&stream, Z_FINISH);
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  return packed;
}

TEST(LabReaders, ReadAFileHoweverItWasSaved) {
  for (const std::string& clean : {ns2_sample, graph_sample, bonnmotion_sample}) {
    std::string capitals = clean;
    for (char& c : capitals) c = c == 'b' || c == 'c' ? c : static_cast<char>(std::toupper(c));
    for (const std::string& saved :
         {"\xef\xbb\xbf" + clean, "\xff\xfe" + widened(clean, 2, 0),
          "\xfe\xff" + widened(clean, 2, 1), widened(clean, 2, 0), widened(clean, 4, 3),
          each_replaced(clean, '\n', "\r\n"), each_replaced(clean, '\n', "\r"),
          each_replaced(clean, ' ', "\t"), "\n" + each_replaced(clean, '\n', " \n\n"), capitals,
          gzipped(clean), gzipped(clean.substr(0, 9)) + gzipped(clean.substr(9))}) {
      EXPECT_EQ(scenario_json(scenario_in(saved)), scenario_json(scenario_in(clean)));
    }
  }
}

TEST(LabReaders, RefuseDamagedAndOversizedFiles) {
  EXPECT_THAT(complaint_about(gzipped(ns2_sample).substr(0, 40)), HasSubstr("cut short"));
  EXPECT_THAT(complaint_about(" \n"), HasSubstr("empty"));
  EXPECT_THAT(complaint_about("\nsource,target\n"), points_to(2, "starts none of"));
  EXPECT_THAT(complaint_about(std::string(100'000, '[')), points_to(1, "nested"));
  EXPECT_THROW(decode_text(gzipped(std::string(3 << 20, ' ')), 1 << 20), TextError);
}

TEST(LabReaders, Ns2OrdersCutMovesShortAndSpeedZeroPauses) {
  EXPECT_THAT(node_names(scenario_in(ns2_sample).layout), ElementsAre("7", "10"));
  const auto tracks = tracks_in(ns2_sample);
  EXPECT_THAT(tracks[0].at(10), IsAt(0, 0));
  EXPECT_THAT(tracks[0].at(20), IsAt(50, 0));
  EXPECT_THAT(tracks[0].at(99), IsAt(50, 50));
  EXPECT_THAT(tracks[1].at(99), IsAt(-5, 6));
  EXPECT_TRUE(tracks[0].present(0) && tracks[0].present(99));
}

TEST(LabReaders, SumoVehiclesEnterAndLeave) {
  const auto tracks = tracks_in(R"($node_(0) set X_ -10.0
$node_(0) set Y_ -1.6
$ns_ at 0.0 "$node_(0) setdest -10.0 -1.6 0.00"
$ns_ at 1.0 "$node_(0) setdest -8.0 -1.6 2.00"
$node_(1) set X_ 5.1
$node_(1) set Y_ -1.6
$ns_ at 1.0 "$node_(1) setdest 5.1 -1.6 0.00"
$ns_ at 2.0 "$node_(1) setdest 7.1 -1.6 2.00"
$ns_ at 3.0 "$node_(1) setdest 9.1 -1.6 2.00"
)");
  EXPECT_THAT(tracks[0].at(1.5), IsAt(-9, -1.6));
  EXPECT_TRUE(tracks[0].present(2));
  EXPECT_FALSE(tracks[0].present(2.5));
  EXPECT_FALSE(tracks[1].present(0.5));
  EXPECT_TRUE(tracks[1].present(9));
}

TEST(LabReaders, BrokenNs2GetsItsLine) {
  EXPECT_THAT(complaint_about(ns2_sample + "exec touch x"), points_to(10, "is neither"));
  EXPECT_THAT(complaint_about(ns2_sample + "$node_(3) set X_ 1,5"), points_to(10, "decimal point"));
  EXPECT_THAT(complaint_about(ns2_sample + "$node_(3) set X_ 1"), points_to(10, "no start"));
  EXPECT_THAT(complaint_about(ns2_sample + "$node_(7) set X_ 1"), points_to(10, "another start"));
}

TEST(LabReaders, BonnMotionHasTwoOrThreeDimensionsAndIsNeverGuessed) {
  EXPECT_THAT(tracks_in(bonnmotion_sample)[0].at(5), IsAt(0, 0));
  EXPECT_THAT(tracks_in(bonnmotion_sample)[0].at(15), IsAt(50, 0));
  EXPECT_THAT(tracks_in("0 0 0 9 10 100 0 9")[0].at(5), IsAt(50, 0));
  const std::string either = "0 1 2 3 4 5 6 7 8 9 10 11";
  EXPECT_THAT(complaint_about(either), points_to(1, "#2D or #3D"));
  EXPECT_THAT(tracks_in("#3D\n" + either)[0].at(4), IsAt(5, 6));
  EXPECT_THAT(tracks_in("#2D\n" + either)[0].at(3), IsAt(4, 5));
  EXPECT_THAT(complaint_about("0 1 1\n5 0 0 4 1 1"), points_to(2, "time goes back"));
  EXPECT_THAT(complaint_about("0 1 1\n5 0"), points_to(2, "2 numbers"));
}

TEST(LabReaders, MeshnetLabNeedsNoNodesAndKeepsTheBestOfARepeatedLink) {
  EXPECT_EQ(losses_in(graph_sample), (Losses{{"1>b", 0.25}, {"b>1", 0.5}, {"1>c", 0}, {"c>1", 0}}));
}

std::string netjson_with(const std::string& links) {
  return R"({"type": "NetworkGraph", "metric": "ETX",
    "nodes": [{"id": "a"}, {"id": "9f", "label": "b"}], "links": [
    )" + links +
         "]}";
}

TEST(LabReaders, NetJsonCostIsEtx) {
  const std::string there = R"({"source": "a", "target": "9f", "cost": 4})";
  const std::string back = R"({"source": "9f", "target": "a", "cost": 16})";
  EXPECT_EQ(losses_in(netjson_with(there)), (Losses{{"a>b", 0.5}, {"b>a", 0.5}}));
  EXPECT_EQ(losses_in(netjson_with(there + "," + back)), (Losses{{"a>b", 0.5}, {"b>a", 0.75}}));
  EXPECT_EQ(losses_in(netjson_with(R"({"source": "a", "target": "9f", "cost": 2, "properties":
                                       {"quality_forward": 1, "quality_reverse": 0.5}})")),
            (Losses{{"a>b", 0}, {"b>a", 0.5}}));
}

TEST(LabReaders, BrokenNetJsonGetsItsLine) {
  EXPECT_THAT(complaint_about(netjson_with(R"({"source": "a"})")), points_to(3, "lacks 'target'"));
  EXPECT_THAT(complaint_about(netjson_with("{\"source\": \"a\",\n\"target\": 5\n}")),
              points_to(4, "node '5'"));
  EXPECT_THAT(complaint_about(netjson_with("\n\n}")), points_to(5, "not valid JSON"));
  EXPECT_THAT(complaint_about(R"({"type": "NetworkRoutes"})"), points_to(1, "NetworkGraph"));
}

TEST(LabReaders, HostsFile) {
  const auto hosts = read_hosts("pi@one  # near\n\ntwo socket=/s lab=/l\n");
  ASSERT_EQ(hosts.size(), 2);
  EXPECT_EQ(hosts[0].destination, "pi@one");
  EXPECT_EQ(hosts[1].socket, "/s");
  for (const char* bad :
       {"one", "one\none", "one\n-oProxyCommand", "one\ntwo port=2", "one\ntwo interface=wlan0"}) {
    EXPECT_THROW(read_hosts(bad), TextError) << bad;
  }
}

}  // namespace
}  // namespace rldp::lab
