(declare-const huge (_ BitVec 1048577))
;> (error "line 1 column 31: a bit-vector width must be between 1 and 1048576, not 1048577")
(declare-const empty (_ BitVec 0))
;> (error "line 3 column 32: a bit-vector width must be between 1 and 1048576, not 0")
(push 99999999999999999999999)
;> (error "line 5 column 2: at most 1000000 scopes can be open")
(declare-datatype Nest (par (T) ((flat (item T)) (deep (inner (Nest (Array T T)))))))
;> (error "line 7 column 19: in 'Nest': the sort is too large: the limit is 1000 symbols, and recursion must be uniform")
(check-sat)
;> sat
(push)
(assert (= ((_ repeat 4294967297) #b1) #b0))
;> (error "line 12 column 16: in 'repeat': a bit-vector width must be between 1 and 1048576, not 4294967295")
(check-sat)
;> unknown
(pop)
(check-sat)
;> sat
