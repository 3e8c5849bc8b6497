/* Sends a command to one node, and waits until that node has it: command robot3 stop
 *
 *   cc command.c -o command $(pkg-config --cflags --libs librldp)
 */

#include <inttypes.h>
#include <rldp/client.h>
#include <stdio.h>
#include <string.h>

enum { lifetime_ms = 10000 };

/* Returns 1 once the node has confirmed, 0 if it has not, and -1 after a failure. */
static int command(rldp_connection* daemon, rldp_options* options, const char* node,
                   const char* text) {
  if (rldp_options_add_to(options, node) < 0 ||
      rldp_options_set_flags(options, RLDP_RECEIPTS) < 0 ||
      rldp_options_set_lifetime_ms(options, lifetime_ms) < 0 ||
      rldp_send(daemon, "command", text, strlen(text), options, NULL) < 0) {
    return -1;
  }
  /* This connection has subscribed to nothing, so a receipt is all that can come. */
  const rldp_event* receipt = NULL;
  const int received = rldp_receive(daemon, lifetime_ms, &receipt);
  if (received == 1) {
    printf("%s has it; subscribers there: %" PRIu64 "\n", node,
           rldp_event_number(receipt, "subscribers"));
  }
  return received;
}

int main(int argc, char** argv) {
  if (argc != 3) {
    fprintf(stderr, "usage: command NODE TEXT\n");
    return 2;
  }
  rldp_connection* daemon = rldp_connect(NULL);
  rldp_options* options = rldp_options_new();
  const int result = daemon && options ? command(daemon, options, argv[1], argv[2]) : -1;
  if (result < 0) fprintf(stderr, "%s\n", rldp_error_message());
  if (result == 0) fprintf(stderr, "%s has not confirmed\n", argv[1]);
  rldp_options_free(options);
  rldp_close(daemon);
  return result == 1 ? 0 : 1;
}
