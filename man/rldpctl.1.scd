rldpctl(1)

# NAME

rldpctl - send and receive messages through rldpd, and show its state

# SYNOPSIS

*rldpctl* [*--socket* _PATH_] [*--json*] _COMMAND_ [_OPTION_...]

# DESCRIPTION

*rldpctl* talks to the *rldpd*(8) on this machine. Use *send* and *listen* for
messages, and *put* and *get* for files. *status* shows how this node is doing,
and *doctor* finds out why it hears no one.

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

*send* [*-t* _TOPIC_] [*--lifetime* _MS_] [*--priority* _CLASS_] [*--latest*] [*--to* _NAME_]... [*--only-subscribers*] [*--durable*] [*--confirm* _SECONDS_] [_TEXT_... | *-f* _FILE_]
	Send the words as one message, or a file of up to 8 MiB (*-* is standard
	input). With neither, send each line of standard input without its newline.
	The long forms are *--topic* and *--file*. A daemon with a lowered *--memory*
	takes only smaller messages.

	It waits while the air is full, and ends once the daemon has taken the last
	message. On a terminal it shows a large message's progress, until all of it
	has gone on the air.

	*--lifetime* delivers a message within _MS_ milliseconds, up to 24 hours, or not
	at all. With it, *send* waits until a large message has gone out. If a message
	expires before it has all gone out, the exit status is 1, but further lines of
	standard input are still sent.

	*--priority* is *high*, *normal* (the default) or *low*, at every hop.

	*--latest* is for state, such as a battery level. The message replaces the last
	one that this node sent on the topic with *--latest*. It is kept for nodes that
	come later, for its lifetime or else 10 minutes. With its topic it must fit one
	packet, about 1,300 bytes.

	*--to* names a node by its name or id, and may be repeated. Only those nodes
	deliver the message. *--only-subscribers* carries it only to the nodes that
	listen to its topic. *--durable* keeps it on disk for its lifetime, or else 24
	hours, and passes it on to nodes that are away now. It needs a daemon with a
	state folder. Neither *--to* nor *--durable* goes with *--latest*.

	*--confirm* shows who has the message. See *CONFIRMATION*.

*listen* [*-t* _TOPIC_]... [*--after* _CURSOR_] [*--current*] [*--ordered*] [*--raw* | *--lines*] [*-n* _N_] [*--timeout* _SECONDS_]
	Print messages as they arrive, this node's own included, as
	_NAME_#_ID_ [_TOPIC_]: _TEXT_. Without *--topic*, all topics. Messages that
	were missed are reported on standard error, or with *--json* as events.

	*--current* begins with the values that were sent with *--latest* and are still
	held. *--ordered* keeps each source's messages in order, and does not wait for a
	large message on a topic that was not asked for. *--raw* prints only their
	bytes, and *--lines* adds a newline to each; a terminal still gets control
	characters as escapes. *--json* adds each message's number and age. *--count*
	(*-n*) and *--timeout* end it.

	*--after* resumes where an earlier *listen* stopped. It begins with the durable
	messages that this node holds past that cursor, or with 0 all of them. Each is
	shown with @_CURSOR_, which is what to give the next time. Each topic has its
	own backlog, so resume either a single topic or all topics.

*put* _FILE_ [*-t* _TOPIC_] [*--to* _NAME_]... [*--confirm* _SECONDS_] [*--lifetime* _MS_] [*--priority* _CLASS_]
	Give the network a file of any size that fits the state folder's quota. Nodes
	keep it and pass it on as they do a durable message, for 24 hours and at low
	priority unless you say otherwise. The command ends once the daemon has all of it on disk, or with
	*--confirm* once the other nodes have. If it is cut off, run it again: only the
	missing pieces are read. Putting a file again also gets new receipts for it.

*get* *--into* _FOLDER_ [*-t* _TOPIC_] [*-n* _N_] [*--timeout* _SECONDS_]
	Write the files that this node holds whole into _FOLDER_, which is made if it is
	missing, and wait for more. Each file's path is printed once its hash has been
	checked. *--count* (*-n*) and *--timeout* end it.

	A file's name comes from another machine, so only its last part is used. Control
	characters become \_, and so that no file is hidden, a name that begins with a dot
	or a dash gets \_ in front. No file is overwritten: if _map.png_ is taken, the new
	one gets part of its hash, as in _map-1f0c55aa.png_. A file that is there already
	is counted, but not written again. An interrupted *get* leaves a hidden part, from
	which the next one goes on.

*status* [*-w* | *--watch*]
	Show this node, its interfaces, its state folder, and any warnings. Warnings
	include nodes that have gone, have a fault, or hold the network back by their
	version. *--watch* repeats it each second, with the neighbours and the rates of
	messages and frames.

	Here, and in *neighbors* and *stats*, a line _air_ for each interface gives the
	share of the air that is in use, the broadcast rate, and why that was chosen. If
	the rate is unknown, the share is left out while there is traffic.

*neighbors*
	List the nodes in range. IN is the share of a neighbour's frames that this node
	hears, and OUT the share of this node's that it hears. RELAY says whether it
	would be asked to pass a message on, and why. LINK says _outdated_ if it runs
	version 0.1.

*nodes* [*--forget* _NAME_]...
	List every other node that this one has known: whether it is in reach, when it
	was last heard, its version and its warnings. A node shows as gone within 45
	seconds. *--forget* drops one that has gone, by its name or id.

*top* [*-n* _N_]
	Show who uses the air around this node, by source and topic, and by group and
	port for the virtual interface. The figures are means over the last 5 seconds. It
	repeats each second on a terminal, and otherwise *--count* (*-n*) times, once by
	default. The table shows what fits the screen, and *--json* all of it.

*web* [*--listen* [_ADDRESS_:]_PORT_]
	Serve a live page of the network's nodes, links and traffic, until Ctrl-C. The
	default is 127.0.0.1:4780, which only this machine can reach. The page has no
	password. It changes nothing, and shows no message's contents.

*decode* [*-k* _FILE_ | *--open* | *-c* _FILE_] _CAPTURE_
	Print what each frame of a pcap or pcapng file says; *-* is standard input. It
	needs no daemon. Without an option, the key is that in _CAPTURE_.key, which
	*rldp-lab*(1) writes, or else the one that *rldpd*(8) would use. The exit status
	is 1 if no frame opens, or if the file is cut short.

*generations*
	List the sets of coded packets that are being decoded. MEMBERS is the number of
	packets in a set, and RANK the number of independent equations held for them.

*stats* [*--prometheus*]
	Show the counters since the daemon started, with their meanings. *--prometheus*
	prints them in Prometheus's text format, with the state of the links and the
	figures of *top*.

*ping* [*-n* _N_] [*--wait* _SECONDS_]
	Ask every node in the network to answer, and show the round trips. It asks
	*--count* (*-n*) times, once by default, and waits 2 seconds each time.

*topology* [*--format* *text*|*dot*|*netjson*] [*--wait* _SECONDS_]
	Ask every node for its links, and wait 2 seconds unless *--wait* says
	otherwise. The result is a table, which is the default, a Graphviz graph,
	or a NetJSON NetworkGraph, which *rldp-lab*(1) reads as a scenario. The graph
	gives each link the quality of its weaker direction. A link that works one way
	only is marked _one-way_, and does not count towards HOPS.

*doctor* [*--measure*] [*-c* _FILE_] [*-i* _IF_]... [*-k* _FILE_ | *--open*] [*--mode* _MODE_] [*--join* *ibss*|*mesh* *--ssid* _NAME_ *--frequency* _MHZ_]
	Find why this node hears no one, and name the cure. If the daemon is down, it
	checks the configuration and these options, which mean the same as in
	*rldpd*(8). Run it as root to let it listen for frames, too. Without *--socket*,
	it takes the socket from a _FILE_ given to *-c*.

	With *--measure*, the running daemon also tests its links with its neighbours.
	That fills the air for up to a minute. It shows the rates reached, the loss at
	each frame length, any queue that the daemon cannot see and whether a requested
	rate is heeded, and ends with the settings that it recommends. The report of
	*--json* holds no key, and can be attached to a bug report.

# CONFIRMATION

*--confirm* tells you whether a message or a file arrived. *send* and *put* then
print each node's receipt as it comes, and wait for every node in *--to*. With no
*--to*, they wait for the nodes that were reachable at the start, which are the
neighbours and the nodes that answer a ping within 2 seconds. The _SECONDS_ count
from when the daemon has the file or the last message. If lines of standard input
are sent, a node must confirm every one.

The exit status is 0 as soon as all have confirmed. Otherwise it is 4, and each
node that has not is named. It is also 4 if there was no other node at all. With
*--json*, each is an event _unconfirmed_, with one of these as its _reason_:

_no_receipt_
	The node is there, but its receipt has not come. With *--only-subscribers*, a
	node that has no subscriber gives none.

_no_answer_
	No node answers to the name. It may be misspelt, or its node may be away.

_too_old_
	The node runs version 0.1 or 0.2, which cannot be addressed and cannot confirm.

_own_node_
	The name is this node's. Only other nodes confirm.

Nodes may share a name. If several are found to answer to one, their ids are
listed, and with *--json* there is an event _shared_name_. To notice that, the
command waits half a second after the last receipt, unless it was given only ids.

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
	Time ran out: before *listen* or *get* had its *--count*, before every node
	confirmed, before any node answered *ping*, or before the daemon answered.

# EXAMPLES

Stop one robot, and learn whether it got the command:

```
rldpctl send --topic command --to robot3 --confirm 5 stop
```

Report a finding from out of range, and read all findings at the base:

```
rldpctl send --topic finding --durable "cave at the north ridge"
rldpctl listen --topic finding --after 0
```

Copy a file to every node:

```
rldpctl put map.png --topic map --confirm 600
rldpctl get --into maps --topic map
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

*rldpd*(8), *rldp-lab*(1), *librldp*(3)
