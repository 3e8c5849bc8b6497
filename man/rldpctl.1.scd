rldpctl(1)

# NAME

rldpctl - send and receive messages through rldpd, and show its state

# SYNOPSIS

*rldpctl* [*--socket* _PATH_] [*--json*] _COMMAND_ [_OPTION_...]

# OPTIONS

*-s*, *--socket* _PATH_
	The daemon's socket. The default is *$RLDP_SOCKET*, or else
	_/run/rldp/rldp.sock_, which is open to the group *rldp*.

*--json*
	Print one JSON object on each line, for scripts. Tables may change between
	versions.

*-h*, *--help*, *-V*, *--version*
	Print help or the version. Each command has help of its own.

# COMMANDS

*keygen*
	Print a new key. It needs no daemon.

*send* [*-t* _TOPIC_] [*--lifetime* _MS_] [*--priority* _CLASS_] [*--latest*] [_TEXT_... | *-f* _FILE_]
	Send the words as one message, or a file of up to 8 MiB (*-* is standard
	input). With neither, send each line of standard input without its newline.
	The long forms are *--topic* and *--file*. A daemon with a lowered *--memory*
	takes only smaller messages.

	It waits while the air is full, and ends once the daemon has taken the last
	message. On a terminal it shows a large message's progress, until all of it
	has gone on the air.

	*--lifetime* delivers a message within _MS_ milliseconds, up to 24 hours, or not
	at all. With it, *send* waits until a large message has gone out. One that
	expires while it waits for the air, or while it goes out, makes the exit status
	1; further lines of standard input are still sent.

	*--priority* is *high*, *normal* (the default) or *low*, at every hop.

	*--latest* replaces this node's earlier such message on the topic. It is kept
	for nodes that come later, for its lifetime or else 10 minutes. With its topic
	it must fit one packet, about 1,300 bytes.

*listen* [*-t* _TOPIC_]... [*--current*] [*--ordered*] [*--raw* | *--lines*] [*-n* _N_] [*--timeout* _SECONDS_]
	Print messages as they arrive, this node's own included, as
	_NAME_#_ID_ [_TOPIC_]: _TEXT_. Without *--topic*, all topics. Messages that
	were missed are reported on standard error, or with *--json* as events.

	*--current* begins with the values that were sent with *--latest* and are still
	held. *--ordered* keeps each source's messages in order, and does not wait for a
	large message on a topic that was not asked for. *--raw* prints only their
	bytes, and *--lines* adds a newline to each; a terminal still gets control
	characters as escapes. *--json* adds each message's number and age. *--count*
	(*-n*) and *--timeout* end it.

*status* [*-w* | *--watch*]
	This node, its interfaces, and any warnings, such as of nodes whose version
	holds the network back. *--watch* repeats it each second, with the neighbours
	and the rates of messages and frames.

	Here, and in *neighbors* and *stats*, a line _air_ for each interface gives the
	share of the air that is in use, the broadcast rate, and why that was chosen.

*neighbors*
	Each node in range. IN is the share of its frames that this node hears, and OUT
	the share of this node's that it hears. RELAY says whether it would be asked to
	pass a message on, and why. LINK says _outdated_ of a node of version 0.1.

*generations*
	The sets of packets that are being decoded. RANK is how many independent
	equations are held for a set's MEMBERS.

*stats* [*--prometheus*]
	The counters since the daemon started, with their meanings. *--prometheus*
	gives them, and the state of the links, in Prometheus's text format.

*ping* [*-n* _N_] [*--wait* _SECONDS_]
	Ask every node in the network to answer, and show the round trips. It asks
	*--count* (*-n*) times, once by default, and waits 2 seconds each time.

*topology* [*--format* *text*|*dot*|*netjson*] [*--wait* _SECONDS_]
	Ask every node for its two-way links. The result is a table, a Graphviz graph,
	or a NetJSON NetworkGraph, which *rldp-lab*(1) reads as a scenario. The graph
	gives each link the quality of its weaker direction.

*doctor* [*-c* _FILE_] [*-i* _IF_]... [*-k* _FILE_ | *--open*] [*--mode* _MODE_] [*--join* *ibss*|*mesh* *--ssid* _NAME_ *--frequency* _MHZ_]
	Find why this node hears no one, and name the cure. While the daemon is down,
	it goes by the configuration and by these options, which are those of
	*rldpd*(8). Run it as root to let it listen for frames, too. Without *--socket*,
	it takes the socket from a _FILE_ given to *-c*.

# EXIT STATUS

*0*
	Done.

*1*
	The request was refused or failed, or *doctor* found a problem.

*2*
	Bad usage.

*3*
	The daemon is out of reach, or went away.

*4*
	Time ran out: before *listen* had its *--count*, before any node answered
	*ping*, or before the daemon answered.

# EXAMPLES

Copy a file to every node that is listening:

```
rldpctl listen --topic map --raw --count 1 > map.png
rldpctl send --topic map --priority low --file map.png
```

Give out this node's battery level, and see every node's, even on one that
starts later:

```
rldpctl send --topic battery --latest 87%
rldpctl listen --topic battery --current
```

Send readings, one on each line, that are worthless after 200 ms:

```
read-sensor | rldpctl send --topic odometry --lifetime 200
```

Draw the network:

```
rldpctl topology --format dot | dot -Tsvg > network.svg
```

# SEE ALSO

*rldpd*(8), *rldp-lab*(1)
