/** The connection to the broker: its address, its TLS, its threads, and waiting for its answers. */
@NullMarked
package dev.understudy.nats.connection;

import org.jspecify.annotations.NullMarked;
