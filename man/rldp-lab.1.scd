rldp-lab(1)

# NAME

rldp-lab - run broadcast experiments, from one scenario to a report

# SYNOPSIS

*rldp-lab run* _SCENARIO_... [_OPTION_...]++
*rldp-lab sweep* _SCENARIO_... *--out* _DIR_ [*--commands*] [_OPTION_...]++
*rldp-lab* _COMMAND_ [*--help*]++
*rldp-lab* *-V*|*--version*

# DESCRIPTION

*rldp-lab* lets you try out a network before you build it. It runs a
scenario, which describes nodes, links and traffic, on a simulator or on real
daemons. It then reports what was delivered, how late, and at what cost.

A _SCENARIO_ is a name from *rldp-lab list*, a scenario file, or a topology or
movement file: meshnet-lab JSON, NetJSON, ns-2 movement or BonnMotion, gzipped
or not. Files are told apart by their content. No command needs root. The file
format and the results are described in _lab.md_ of the manual, which is in
_/usr/share/doc/rldp_.

# COMMANDS

*run* _SCENARIO_...
	Run every combination of scenarios, values, algorithms and seeds, and print
	delivery, delay and cost as means with 95% intervals.

*sweep* _SCENARIO_... *--out* _DIR_
	As *run*, but resume: reuse the runs that this build has already saved in
	_DIR_. With *--commands*, run nothing, and print one independent shell command
	for each run still to do.

*draw* [*--family* _FAMILY_] [*--seed* _S_] [*--runs* _N_] [*--out* _DIR_]
	Print a random scenario, drawn from the seed, or write one for each of _N_
	seeds to _DIR_. The family *ordinary* has steady flows and air to spare, and
	*wide* adds uneven links, bursts, late flows, large messages, splits and
	busier air. Two more change the ordinary scenario of the same seed:
	*audiences* sends each flow to some nodes only, and *far* puts a part of the
	network at the end of a UDP link, on sim alone.

*survey* [*--family* _FAMILY_] [*--seed* _S_] [*--runs* _N_] [_OPTION_...]
	Run _N_ drawn scenarios, each with its own seed, and with *flood* beside the
	algorithms. Print how many flows arrive in time, the airtime against that of
	*flood*, and the worst flows with their seeds. It takes *--algorithm*,
	*--medium* (but not *hosts*), *--jobs*, *--worst* and *--json*. With *--out*
	it resumes as *sweep* does, and takes *--commands*.

*job* _TASK_ [*--out* _DIR_]
	Do one of the runs that *--commands* lists. _TASK_ may also be a file in
	_DIR/runs_, to repeat that run, or *-* for standard input.

*merge* _DIR_... [*--out* _DIR_] [*--json*] [*--counters*|*--survey*]
	Make one report of all the runs in these folders. It is written to the first
	folder unless *--out* names another.

*inspect* _FILE_ [*--json*]
	Show how the lab understands a scenario or a file, without running it.

*beliefs* _SCENARIO_... [*--seed* _S_] [*--json*]
	Check the estimates by which *reliable* decides to send. It runs on the
	simulator, and prints the estimated chance that a neighbour lacks a packet
	beside how often it really did. It takes the flags that change a scenario.

*radio* [*--out* _DIR_]
	Measure the *ofdm* radio of the ns3 medium against the timing of 802.11, and
	plot its delivery against distance for each rate.

*list*
	Name the built-in scenarios and the algorithms.

*demo* [*--out* _DIR_]
	Carry a text and voice across real daemons at 20% loss in three modes, and
	write a report, by default in _rldp-demo_.

*hold* _SCENARIO_ [*--traffic*] [*--tun* _NAME_] [*--tun-prune*] [*--* _FLAG_...]
	Keep a scenario's network up as real daemons until Ctrl-C, so that you can
	run your own programs on it, and print each node's socket and namespace.

	It takes *--algorithm*, *--seed*, the changes to the scenario, *--loss-by* and
	*--pcap*. The scenario's flows are sent only with *--traffic*. *--tun*,
	*--tun-prune* and all that follows *--* go to each *rldpd*(8).

*calibrate* [*--loss* _SHARE_] [*--burst* _FRAMES_] [*--loss-by* _TOOL_] [*--json*]
	Measure the links of the netns medium against what was asked of them.

*model* [_OPTION_...] [*--seed* _S_] [*--out* _DIR_]
	Check the published protocol's analysis by Monte Carlo, as _paper.md_ of the
	manual describes. The receiver has *--neighbors* (6), each of which forwards
	with the chance *--omega* (0.6) over a link with *--loss* (0.2). A message dies
	out on its way with the chance *--phi* (0.1), and a generation has
	*--generation* packets (30). Each case plays out *--trials* generations (5,000),
	and each size of square draws *--graphs* random graphs (100,000).

*paper* [*--full*] [*--runs* _N_] [*--duration* _SECONDS_] [*--out* _DIR_] [_OPTION_...]
	Run the published protocol's evaluation, and draw its plots, by default in
	_paper-results_. Each point has 8 runs of 5 s. *--full* makes that the paper's
	20 runs of 900 s, which take days on two cores. It resumes as *sweep* does, and
	takes *--seed*, *--algorithm*, *--medium*, *--jobs* and *--commands*.

*agent*
	What the hosts medium starts on each host. It is not for direct use.

# OPTIONS

*-a*, *--algorithm* _A_,_B_
	The algorithms to compare, from *rldp-lab list*. The default is *reliable*.

*-m*, *--medium* *sim*|*netns*|*ns3*|*hosts*
	Virtual time (the default), real daemons in network namespaces, 802.11 in
	ns-3 (the default with *--radio*), or your own machines.

*--flow* _NAME_,_NAME_
	Leave out the scenario's other flows.

*--vary* _NAME_
	Let the changes to the traffic, and *--deadline*, apply to this flow alone.
	The other flows stay as they are.

*--follow* *worst*|_FLOW_|_N_
	For sim and ns3: show who sent, lost, asked for and mended one message. It
	is the worst of all, the worst of a flow, or number _N_, counted from 0.

*-n*, *--runs* _N_, *--seed* _S_
	Run seeds _S_ to _S_+_N_-1. Both default to 1.

*-j*, *--jobs* _N_
	How many runs to do at once. The default is one for each core, but only one
	in all on netns.

*-o*, *--out* _DIR_
	Write _report.html_, _results.json_, _results.csv_, _flows.csv_, _nodes.csv_
	and _runs/_.

*--json*
	Print JSON in place of the tables.

*--counters*
	Also print the engines' counters.

*--survey*, *--worst* _N_
	Sum up the runs as *survey* does, and list each algorithm's _N_ worst flows
	(10). *--out* then writes only _survey.json_ and _runs/_.

*--loss-by* *netem*|*nftables*
	For netns: what drops frames. The default is netem, where the kernel has it.

*--pcap* _FILE_
	For netns: record every frame of one run as it is sent, and write the key to
	_FILE_.key.

*--hosts* _FILE_
	For hosts: the machines to use. Each line of _FILE_ is
	_DESTINATION_ [*socket=*_PATH_ | *interface=*_IF_] [*lab=*_PATH_].

*--ssh* _COMMAND_
	For hosts: use this command, split at spaces, in place of *ssh*. It is given
	OpenSSH's *-T* and *-o* options, then *--*, the destination and the remote
	command.

*--mask*
	For hosts: make each ignore the hosts that the layout puts out of its range.

## Changes to the scenario

Each takes a value, or several with commas between them to make a sweep.

*--nodes*, *--columns*, *--rows*, *--spacing*, *--side*, *--degree*, *--range*
	The layout. Lengths are in metres. Give *--side* or *--degree*, and *--nodes*
	or *--columns* and *--rows*.

*--speed*, *--min-speed*, *--max-speed*, *--pause*, *--start*
	Motion, in m/s and seconds. *--start* is where in a movement file a run
	begins. *--speed* stands for both *--min-speed* and *--max-speed*.

*--loss*, *--burst*, *--delay-ms*, *--link-mbps*
	The share of frames lost, from 0 to 1; the mean number lost in a row; a
	link's delay; a node's sending rate, or 0 for no limit. On the *ofdm* radio,
	*--link-mbps auto* lets each node choose.

*--radio* *paper*|*ofdm*|*pi*, *--unicast* *true*|*false*
	The radio of the ns3 medium, and whether nodes may use its unicast.

*--sources*, *--rate*, *--count*, *--bytes*
	How many nodes send, how many messages a second each and how many in all,
	and of what size. These and the next eight need traffic of one flow, or
	*--vary*.

*--start-after*, *--burst-messages*, *--burst-rate*
	How many seconds into the traffic the flow starts, how many messages come in
	a burst, and how many a second within it, or 0 for all at once. *--rate*
	stays the mean.

*--lifetime-ms* _MS_|*none*, *--priority* *high*|*normal*|*low*
	How the messages are to be carried.

*--only-subscribers*, *--receipts*, *--durable* *true*|*false*
	Whether a flow goes only towards the listeners that its scenario names,
	whether nodes confirm its messages, and whether they keep them on disk. A
	durable message also counts for nodes that had no path when it was sent. On
	sim and ns3 it may be a file of up to 512 MiB.

*--catch-up* _SECONDS_
	How far back a node that was out of reach catches up (30).

*--warm-up*, *--duration*, *--drain*, *--deadline*
	Seconds before, with and after the traffic, and the longest delay that
	counts as delivered.

*--surge*, *--surge-seconds*, *--recovery*
	An overload before the measured traffic: messages a second from each source,
	for how long (10 s), and the time at the usual rate that follows (10 s).

# EXIT STATUS

0 on success, 2 for a command line that cannot be read, and 1 for any other
failure, which includes a wrong or repeated delivery and a failed *calibrate*
or *radio*.

# EXAMPLES

```
rldp-lab run sparse --loss 0,0.2,0.4 -a reliable,paper -n 5 -o loss
rldp-lab run swarm --radio ofdm --link-mbps 6,12,auto --follow worst -o swarm
rldp-lab run my-mesh.json --medium netns
rldp-lab survey --family wide -n 100 -a reliable,paper
rldp-lab sweep sparse --rate 1,2,4 -n 20 -o load --commands | parallel
rldp-lab merge load
```

# SEE ALSO

*rldpd*(8), *rldpctl*(1)
