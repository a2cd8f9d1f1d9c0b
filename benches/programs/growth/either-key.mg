# A join on one key or another.
contact(X, X + 1, -X) :- n(X).
p(A) :- contact(A, Mail, Phone), contact(_, OtherMail, OtherPhone), (Mail = OtherMail; Phone = OtherPhone).
