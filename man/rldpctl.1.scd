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

*send* [*-t* _TOPIC_] [_TEXT_... | *-f* _FILE_]
	Send the words as one message, or a file of up to 8 MiB (*-* is standard
	input). With neither, send each line of standard input without its newline.
	The long forms are *--topic* and *--file*.

	It waits while the air is full, and ends once the daemon has taken the last
	message. On a terminal it shows a large message's progress, until all of it
	has gone on the air.

*listen* [*-t* _TOPIC_]... [*--ordered*] [*--raw* | *--lines*] [*-n* _N_] [*--timeout* _SECONDS_]
	Print messages as they arrive, this node's own included, as
	_NAME_#_ID_ [_TOPIC_]: _TEXT_. Without *--topic*, all topics. Messages that
	were missed are reported on standard error, or with *--json* as events.

	*--ordered* keeps each source's messages in order. *--raw* prints only their
	bytes, and *--lines* adds a newline to each; a terminal still gets control
	characters as escapes. *--count* (*-n*) and *--timeout* end it.

*status* [*-w* | *--watch*]
	This node, its interfaces, and any warnings. *--watch* repeats it each second,
	with the neighbours and the rates of messages and frames.

*neighbors*
	Each node in range. IN is the share of its frames that this node hears, and OUT
	the share of this node's that it hears. RELAY says whether it would be asked to
	pass a message on, and why.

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
rldpctl send --topic map --file map.png
```

Draw the network:

```
rldpctl topology --format dot | dot -Tsvg > network.svg
```

# SEE ALSO

*rldpd*(8), *rldp-lab*(1)
