Ridge { ; une crête
  Angle 6
  Axiom F
  F=F+F--F+F
}

Twig {
  Angle 12
  Axiom +++X
  X=F@IQ2[+X]
  X=[-C3X]\10D
}
