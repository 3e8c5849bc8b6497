librldp(3)

# NAME

librldp - send and receive messages through rldpd, from C

# SYNOPSIS

```
#include <rldp/client.h>

rldp_connection *rldp_connect(const char *socket_path);
void rldp_close(rldp_connection *c);
const char *rldp_error_code(void);
const char *rldp_error_message(void);

rldp_options *rldp_options_new(void);
void rldp_options_free(rldp_options *o);
int rldp_options_set_flags(rldp_options *o, unsigned flags);
int rldp_options_set_priority(rldp_options *o, int priority);
int rldp_options_set_lifetime_ms(rldp_options *o, uint32_t ms);
int rldp_options_add_to(rldp_options *o, const char *name);

int rldp_send(rldp_connection *c, const char *topic,
    const void *data, size_t size, const rldp_options *o,
    uint64_t *seq);
int rldp_subscribe(rldp_connection *c, const char *topic,
    unsigned flags);
int rldp_subscribe_after(rldp_connection *c, const char *topic,
    unsigned flags, uint64_t cursor);
const char *rldp_request(rldp_connection *c, const char *json);
int rldp_receive(rldp_connection *c, int timeout_ms,
    const rldp_event **event);

int rldp_fd(const rldp_connection *c);
size_t rldp_unsent_bytes(const rldp_connection *c);
int rldp_post_send(rldp_connection *c, const char *topic,
    const void *data, size_t size, const rldp_options *o,
    uint64_t *ticket);
int rldp_post_request(rldp_connection *c, const char *json,
    uint64_t *ticket);

int rldp_event_kind(const rldp_event *e);
const char *rldp_event_text(const rldp_event *e, const char *field);
uint64_t rldp_event_number(const rldp_event *e, const char *field);
const void *rldp_event_data(const rldp_event *e);
size_t rldp_event_size(const rldp_event *e);
```

Compile and link with *pkg-config --cflags --libs librldp*.

# DESCRIPTION

This library connects a program in C, or in a language that can call C, to the
local *rldpd*(8). Its types are opaque and its symbols have versions, so a
program that was built against _librldp.so.1_ runs with every later library of
that name.

*rldp_connect*() reaches the daemon at _socket_path_. With NULL, that is
*$RLDP_SOCKET* or else _/run/rldp/rldp.sock_. A connection is for one thread at
a time. It does not outlast the daemon: after the error _disconnected_, close it
and connect again.

## Sending

*rldp_send*() sends up to 8 MiB, and waits while the air is full. It stores the
message's number in _seq_, unless that is NULL. With NULL for the options, the
message goes to every node.

*rldp_options_add_to*() adds the name or id of a node. Only the nodes that were
added deliver the message. *rldp_options_set_lifetime_ms*() sets the time
after which it is no longer delivered, and 0 sets none. The priority is
*RLDP_PRIORITY_HIGH*, *RLDP_PRIORITY_NORMAL* or *RLDP_PRIORITY_LOW*.
*rldp_options_set_flags*() takes any of these, joined with |:

*RLDP_ONLY_SUBSCRIBERS*
	Carry it only to the nodes that listen to its topic.

*RLDP_RECEIPTS*
	Give this connection a receipt from each node that gets it.

*RLDP_DURABLE*
	Keep it on disk, and pass it on to nodes that are away now.

*RLDP_LATEST*
	Replace this node's last value on the topic, and keep it for later nodes.

*RLDP_PROGRESS*
	Give this connection events that say how much of it has gone on the air.

## Receiving

*rldp_subscribe*() asks for the messages of a topic, or with NULL of all topics.
The flag *RLDP_ORDERED* keeps each source's messages in order, and
*RLDP_CURRENT* begins with the latest values that are held.
*rldp_subscribe_after*() begins with the durable messages past _cursor_. Give it
0, or the _resume_after_ of the topic's last message that you dealt with.

*rldp_receive*() waits up to _timeout_ms_ for an event, or without end if that
is negative. The event and its strings last until the next call of
*rldp_receive*() on that connection. *rldp_event_text*() and
*rldp_event_number*() give its fields by name, and give "" or 0 for one that it
lacks. Text comes from other nodes, so escape it before you show it.
*rldp_event_kind*() returns one of these:

*RLDP_EVENT_MESSAGE*
	The texts _topic_, _source_ and _node_, and the numbers _seq_ and _age_ms_. A
	durable one also has _cursor_ and _resume_after_. *rldp_event_data*() and
	*rldp_event_size*() give its bytes.

*RLDP_EVENT_GAP*
	Messages that will not come: the texts _cause_, _source_ and _node_, and the
	numbers _first_, _last_ and _count_.

*RLDP_EVENT_RECEIPT*
	The texts _source_ and _node_, and the numbers _seq_ and _subscribers_.

*RLDP_EVENT_PROGRESS*
	The numbers _seq_, _sent_ and _total_.

*RLDP_EVENT_REPLY*
	The answer to a posted request: the numbers _ticket_ and _seq_, and for a
	refusal the texts _error_ and _message_. Its data is the whole reply, in JSON.

*RLDP_EVENT_OTHER*
	Any other event of the socket. The text _event_ is its kind, and its data is
	its JSON.

*rldp_request*() makes any request of the socket, such as {"op":"status"}, and
returns the reply. That lasts until the next such call on the connection.

## Event loops

A program with its own event loop uses *rldp_post_send*() and
*rldp_post_request*(), which never block. Each gives a _ticket_, and its answer
comes later as an *RLDP_EVENT_REPLY* with that ticket.

Wait until *rldp_fd*() is readable, or writable while *rldp_unsent_bytes*() is
not 0. Then call *rldp_receive*() with a timeout of 0 until it returns 0. Do the
same after any blocking call, which may have read events ahead. Posted requests
wait in memory until the daemon takes them, so stop posting while
*rldp_unsent_bytes*() is large.

# RETURN VALUE

*rldp_receive*() returns 1 with an event, and 0 if none came in time. The other
calls that can fail return 0 or a pointer on success. On failure, all return -1
or NULL.

# ERRORS

*rldp_error_message*() gives the cause and the cure of the calling thread's last
failure. *rldp_error_code*() gives the daemon's code for it, such as
_too_large_, _expired_ or _no_state_, or one of these:

_bad_request_
	An argument makes no sense.

_unsupported_
	The daemon cannot honour an option. Nothing was sent.

_timeout_
	The daemon has given no sign of life for 10 seconds.

_unread_events_
	64 MiB of events wait for *rldp_receive*(). Nothing was sent.

_unreachable_, _disconnected_
	The daemon is out of reach, or went away.

_no_memory_
	The program is out of memory.

# EXAMPLES

Print what every node says on the topic _chat_:

```
rldp_connection *daemon = rldp_connect(NULL);
const rldp_event *event;
if (daemon && rldp_subscribe(daemon, "chat", 0) == 0) {
    while (rldp_receive(daemon, -1, &event) == 1) {
        if (rldp_event_kind(event) != RLDP_EVENT_MESSAGE) continue;
        fwrite(rldp_event_data(event), 1, rldp_event_size(event), stdout);
    }
}
puts(rldp_error_message());
rldp_close(daemon);
```

In the source, _examples/command.c_ sends a command to one node and waits for
its receipt.

# SEE ALSO

*rldpctl*(1), *rldpd*(8)
