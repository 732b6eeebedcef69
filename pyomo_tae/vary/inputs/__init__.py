"""The arguments of a function that builds the model, as data. Their directions come from building it again.

- A *build* is one call of that function, and its *snapshot* holds the numbers of the model that it returned.
- The *frame* gives each variable and constraint of the analysed model its place, so that snapshots subtract.
- An input's *line* is the difference of two snapshots, for a unit of that input.
- A build is *straight* if the lines predict it. If they do not, the model *bends* on the way there.
- The *survey* finds every line. It *holds* an input that has none, or cannot take the promise, at today's value.
"""
