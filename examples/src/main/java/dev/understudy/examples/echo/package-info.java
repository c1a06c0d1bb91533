/** One supervised actor. */
@NullMarked
package dev.understudy.examples.echo;

import org.jspecify.annotations.NullMarked;
