/** An actor for each connection. */
@NullMarked
package dev.understudy.examples.tcpecho;

import org.jspecify.annotations.NullMarked;
